"""Signing and submitting several filings in one sitting."""

from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize
from django.views.decorators.http import require_http_methods, require_POST

from mlr.filings import workflow
from mlr.filings.actions import edits, signoff
from mlr.filings.forms.signoff import SignerForm
from mlr.filings.together import actions
from mlr.filings.together.marks import Mark, read_marks
from mlr.filings.together.progress import Progress, may_sign, progress_of
from mlr.filings.workflow import Move
from portal import access
from portal.errors import Refused
from portal.models import Plan
from portal.people.signin.proof import WrongPassword, fit_password_field
from portal.roles import PLAN_ROLES

OUT_OF_DATE = "The page that you had open was out of date, and nothing was signed."


def _reports(count: int) -> str:
    return f"{count} report{pluralize(count)}"


@access.plan(PLAN_ROLES, post=workflow.MOVES[Move.SIGN].roles)
@require_http_methods(["GET", "POST"])
def sign(request: access.Request, plan: Plan, period_id: int) -> HttpResponse:
    sitting = Sitting(request, plan, period_id)
    if request.method == "GET":
        if len(sitting.filings) == 1:
            return redirect("mlr:attest", sitting.filings[0].filing.pk)
        return sitting.page()
    if answer := sitting.answer_to_ticks():
        return answer
    form = sitting.form(request.POST)
    if not form.is_valid():
        return sitting.page(form)
    and_submit = "and_submit" in request.POST
    try:
        actions.sign_together(
            sitting.seen, by=request.user, and_submit=and_submit, **form.cleaned_data
        )
    except WrongPassword as refusal:
        form.add_error("password", refusal.args[0])
        return Sitting(request, plan, period_id).page(form)
    except Refused as refusal:
        return Sitting(request, plan, period_id).page(refusal=str(refusal))
    if and_submit:
        return sitting.receipts()
    count = _reports(len(sitting.seen))
    messages.success(request, f"Signed {count}. Nothing has gone to the state yet.")
    return redirect("together:sign", plan.pk, period_id)


@access.plan(PLAN_ROLES)
@require_POST
def submit(request: access.Request, plan: Plan, period_id: int) -> HttpResponse:
    sitting = Sitting(request, plan, period_id)
    if answer := sitting.answer_to_ticks():
        return answer
    try:
        actions.submit_together(sitting.seen, by=request.user)
    except Refused as refusal:
        return Sitting(request, plan, period_id).page(refusal=str(refusal))
    return sitting.receipts()


class Sitting:
    """The signing page, with the filings as they stand and the ticks that were posted."""

    def __init__(self, request: access.Request, plan: Plan, period_id: int) -> None:
        self.request, self.plan = request, plan
        self.filings = progress_of(plan, period_id)
        self.period = self.filings[0].filing.period
        marks = read_marks(request.POST.getlist("report"))
        if marks is None or not marks.keys() <= {each.filing.pk for each in self.filings}:
            marks = {}
        self.marks = marks
        self.seen = {pk: mark.digest for pk, mark in marks.items()}
        # Those that a first click has submitted need nothing more.
        self.pending = [
            each
            for each in self.filings
            if (pk := each.filing.pk) in marks
            and not signoff.was_submitted(each.filing, self.seen[pk])
        ]

    def answer_to_ticks(self) -> HttpResponse | None:
        """What needs no proof of identity, which a passkey gives only once."""
        if not self.marks:
            return self.page(refusal="Tick at least one report.")
        if not self.pending:
            return self.receipts()
        return self.page() if self._changed() else None

    def form(self, posted: QueryDict | None = None) -> SignerForm:
        typed = self.request.POST
        signer = {"name": typed.get("name", self.request.user.name), "title": typed.get("title")}
        form = SignerForm(self.period.rulebook.officer_titles, posted, initial=signer)
        fit_password_field(form, self.request)
        return form

    def receipts(self) -> HttpResponse:
        count = _reports(len(self.marks))
        messages.success(self.request, f"The state has received {count}. Receipts are below.")
        return self._to_compare()

    def page(self, form: SignerForm | None = None, refusal: str = "") -> HttpResponse:
        changed = self._changed()
        if not any(each.filing.is_editable for each in self.filings):
            if changed or refusal:
                messages.warning(self.request, refusal or OUT_OF_DATE)
            return self._to_compare()
        is_officer = may_sign(self.request.user, self.plan)
        ready = [each for each in self.filings if each.is_ready]
        context = {
            "plan": self.plan,
            "period": self.period,
            "ready": [(each, Mark.of(each), self._is_ticked(each)) for each in ready],
            "unfinished": [each for each in self.filings if each.is_unfinished],
            "may_sign": is_officer,
            "can_sign": is_officer and not all(each.signature for each in ready),
            "can_submit": any(each.signature for each in ready),
            "form": form or self.form(),
            "refusal": refusal,
            "changed": [
                (each, edits.net_changes_since(each.draft, self.marks[each.filing.pk].revision))
                for each in changed
            ],
        }
        return render(self.request, "together/sign.html", context, status=409 if changed else 200)

    def _changed(self) -> list[Progress]:
        return [e for e in self.pending if e.draft.digest != self.seen[e.filing.pk]]

    def _is_ticked(self, each: Progress) -> bool:
        if self.request.method == "POST":
            return each.filing.pk in self.marks
        return not each.awaits_correction

    def _to_compare(self) -> HttpResponse:
        return redirect("together:compare", self.plan.pk, self.period.pk)
