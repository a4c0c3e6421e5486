"""A filing's Ledger tab: the plan's ledgers, and how each is read."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from mlr.filings import access_rules
from mlr.filings.drafts import Draft
from mlr.intake import actions as uploads
from mlr.intake.ledger import actions, exhibit, reading
from mlr.intake.ledger.worksheet import Worksheet
from mlr.intake.models import LedgerUse
from mlr.models import Filing
from portal import access, jobs
from portal.errors import Refused
from portal.pages.forms import posted, refusals_on
from portal.reading.errors import Unreadable
from reconciliation.ledgers import actions as ledgers
from reconciliation.ledgers.forms import LedgerForm, ReadingForm
from reconciliation.ledgers.models import Ledger, PlanMap
from reconciliation.trial_balance.months import in_words

View = Callable[..., HttpResponse]


def with_ledger(view: View) -> View:
    """For the plan only, and only with a ledger of the filing's own plan."""

    @access_rules.draft
    @wraps(view)
    def opened(request: access.Request, filing: Filing, ledger_id: int) -> HttpResponse:
        return view(request, filing, get_object_or_404(filing.plan.ledgers, pk=ledger_id))

    return opened


def once_read(view: View) -> View:
    @with_ledger
    @wraps(view)
    def opened(request: access.Request, filing: Filing, ledger: Ledger) -> HttpResponse:
        if not ledger.is_ready:
            return redirect("intake:ledger_open", filing.pk, ledger.pk)
        return view(request, filing, ledger)

    return opened


@access_rules.draft
def home(request: access.Request, filing: Filing) -> HttpResponse:
    form = LedgerForm(*posted(request))
    if form.is_valid():
        with refusals_on(form):
            kept = uploads.receive_ledger(filing, form.cleaned_data["file"], by=request.user)
            if isinstance(kept, Ledger):
                return redirect("intake:ledger_open", filing.pk, kept.pk)
            return redirect("intake:preview", kept.pk)
    uses = dict(
        LedgerUse.objects.filter(ledger__plan=filing.plan_id).values_list("filing", "ledger")
    )
    is_filled = exhibit.NAME in filing.exhibits
    context = {
        "filing": filing,
        "form": form,
        "exhibit": exhibit.read(filing, Draft(filing).figures) if is_filled else None,
        "own_id": uses.get(filing.pk),
        "ledgers": [
            (ledger, in_words(ledger.months), ledger.pk in uses.values())
            for ledger in filing.plan.ledgers.listed()
        ],
    }
    return render(request, "ledgers/home.html", context)


@with_ledger
def open_ledger(request: access.Request, filing: Filing, ledger: Ledger) -> HttpResponse:
    """On to whatever is next. Only accounts that the map has never seen are asked about."""
    if ledger.is_ready:
        is_mapped = not Worksheet(ledger, filing, PlanMap.of(filing.plan).rules).places["new"]
        page = "intake:ledger_preview" if is_mapped else "intake:ledger_accounts"
        return redirect(page, filing.pk, ledger.pk)
    if ledger.state != Ledger.State.READING:
        return redirect("intake:ledger_reading", filing.pk, ledger.pk)
    context = {"filing": filing, "ledger": ledger, "job": jobs.jobs_of(ledger).last()}
    return render(request, "ledgers/waiting.html", context)


@with_ledger
def how_to_read(request: access.Request, filing: Filing, ledger: Ledger) -> HttpResponse:
    form = ReadingForm(posted(request)[0], ledger)
    if form.is_valid():
        with refusals_on(form):
            ledger = reading.read_again(ledger, filing, form.options, by=request.user)
            return redirect("intake:ledger_open", filing.pk, ledger.pk)
    notes = ledger.balance.notes if ledger.is_ready else ()
    context: dict[str, Any] = {"filing": filing, "ledger": ledger, "form": form, "notes": notes}
    return render(request, "ledgers/reading.html", context)


@once_read
@require_POST
def join(request: access.Request, filing: Filing, ledger: Ledger) -> HttpResponse:
    chosen = request.POST.get("other", "")
    other = (
        filing.plan.ledgers.filter(pk=chosen).first()
        if chosen.isdecimal() and len(chosen) < 18
        else None
    )
    if other is None:
        raise Refused("That file is no longer here.")
    try:
        ledger = ledgers.join(ledger, other, by=request.user)
    except Unreadable as error:
        raise Refused(str(error)) from error
    return redirect("intake:ledger_open", filing.pk, ledger.pk)


@with_ledger
@require_POST
def remove(request: access.Request, filing: Filing, ledger: Ledger) -> HttpResponse:
    ledgers.remove(ledger, by=request.user)
    messages.success(request, f"{ledger.name} is removed. The account map is as it was.")
    return redirect("intake:ledger", filing.pk)


@access_rules.draft
@require_POST
def stop(request: access.Request, filing: Filing) -> HttpResponse:
    actions.stop_using(filing.pk, by=request.user)
    messages.success(request, "The filing keeps its figures, and no longer shows any accounts.")
    return redirect("intake:ledger", filing.pk)
