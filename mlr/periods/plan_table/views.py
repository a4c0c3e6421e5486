from functools import partial

import msgspec
from django import forms
from django.contrib import messages
from django.core import signing
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_GET

from mlr.models import Contract
from mlr.periods import checklist, previewing
from mlr.periods.plan_table.entries import PlanEntry
from mlr.periods.plan_table.loading import load_plans
from mlr.periods.plan_table.reading import LIMITS, MOST_ROWS, read_plans
from mlr.periods.plan_table.template import GUIDE, HEADINGS, template_of
from portal import access, exports
from portal.errors import Refused, Stale
from portal.models import Agency
from portal.pages.forms import Form, posted, refusals_on
from portal.reading.limits import megabytes
from portal.reading.tables import ENDINGS
from portal.roles import Role


class TableForm(Form):
    file = forms.FileField(
        label="The table",
        help_text=f"A spreadsheet or CSV file of up to {MOST_ROWS:,} rows and "
        f"{megabytes(LIMITS.file_bytes)}.",
        widget=forms.FileInput({"accept": ",".join(ENDINGS)}),
    )


@access.agency({Role.ADMIN})
@require_GET
def template(request: access.Request, agency: Agency) -> HttpResponse:
    return exports.download(template_of(agency), f"Plans of {agency.name}.xlsx")


@access.agency({Role.ADMIN})
def upload(request: access.Request, agency: Agency) -> HttpResponse:
    form = TableForm(*posted(request))
    if "entries" in request.POST:
        form.fields["file"].required = False
        form.full_clean()
        with refusals_on(form):
            return _load(request, agency)
    elif form.is_valid():
        with refusals_on(form):
            lists = Contract.objects.filter(plan__agency=agency).values_list("populations")
            known = {name for (names,) in lists for name in names}
            read = read_plans(form.cleaned_data["file"], known)
            return _preview(request, agency, read.plans, read.faults, read.notes)
    context = {
        "form": form,
        "agency": agency,
        "title": "Load plans from a table",
        "button": "Preview",
        "back": reverse("periods:plans", args=[agency.pk]),
        "guide": [(HEADINGS[key], *words) for key, words in GUIDE.items()],
    }
    return render(request, "periods/plan_table.html", context)


def _preview(
    request: access.Request,
    agency: Agency,
    plans: list[PlanEntry],
    faults: list[str],
    notes: list[str],
) -> HttpResponse:
    work = partial(load_plans, agency, plans)
    outcome = previewing.preview(agency, work, by=request.user, faults=faults)
    context = {
        "agency": agency,
        "outcome": outcome,
        "notes": notes + outcome.notes,
        # The page carries what was read, so no upload has to be kept and cleared away.
        "entries": signing.dumps(msgspec.to_builtins(plans), salt=_salt(agency), compress=True),
    }
    return render(request, "periods/plan_table_preview.html", context)


def _load(request: access.Request, agency: Agency) -> HttpResponse:
    try:
        carried = signing.loads(request.POST["entries"], salt=_salt(agency))
    except signing.BadSignature as error:
        raise Refused("That preview is no longer good. Choose the file again.") from error
    plans = msgspec.convert(carried, list[PlanEntry])
    work, seen = partial(load_plans, agency, plans), request.POST.get("seen", "")
    try:
        outcome = previewing.carry_out(agency, work, by=request.user, seen=seen, source="a table")
    except Stale as stale:
        messages.warning(request, str(stale))
        return _preview(request, agency, plans, [], [])
    messages.success(request, outcome.summary)
    return redirect(checklist.page_after(agency))


def _salt(agency: Agency) -> str:
    return f"plan-table {agency.pk}"
