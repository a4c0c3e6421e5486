"""What a ledger would change in one filing or several, and applying it."""

from collections import defaultdict
from typing import Any

from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render

from mlr.engine import format_mlr
from mlr.intake.forms import LedgerApplyForm
from mlr.intake.ledger import actions
from mlr.intake.ledger.filling import Filling, chart_of, fillable_with, usual_filings
from mlr.intake.views.ledgers import once_read
from mlr.models import Filing
from portal import access
from portal.pages.forms import posted, refusals_on
from portal.reading.errors import Unreadable
from reconciliation.ledgers.models import Ledger, PlanMap
from reconciliation.trial_balance.months import in_words, months_between
from reconciliation.trial_balance.posting import Chart

MOST_LISTED = 15


@once_read
def preview(request: access.Request, filing: Filing, ledger: Ledger) -> HttpResponse:
    segments, filings = ledger.balance.segments, fillable_with(filing)
    # The choice of segments is posted as it was previewed.
    given = request.POST if request.method == "POST" else request.GET
    chosen = (
        _chosen(given, segments, filings)
        if "chosen" in given
        else usual_filings(segments, filings, filing)
    )
    taken: dict[int, list[str]] = defaultdict(list) if segments else {filing.pk: []}
    for segment, pk in chosen.items():
        taken[pk].append(segment)
    form = LedgerApplyForm(posted(request)[0], list(taken))
    if form.is_valid():
        with refusals_on(form):
            return _apply(request, filing, ledger, taken, form)
    kept = PlanMap.of(filing.plan)
    chart = chart_of(ledger, kept.rules, filing)
    shown = [_shown(ledger, chart, each, taken[each.pk]) for each in filings if each.pk in taken]
    fillings = [each["filling"] for each in shown if "filling" in each]
    blanks = sum(len(each.blanks) for each in fillings)
    is_whole = not any(each.is_table_of_lines or each.result.unmapped for each in fillings)
    context = {
        "filing": filing,
        "ledger": ledger,
        "form": form,
        "balance": ledger.balance,
        "notes": ledger.balance.notes,
        "rules_revision": kept.revision,
        "filings": filings,
        "segments": [(n, segment, chosen.get(segment)) for n, segment in enumerate(segments)],
        "shown": shown,
        "can_apply": bool(shown) and len(fillings) == len(shown),
        "blanks": blanks,
        "zero_the_rest": form["zero_the_rest"].value() if form.is_bound else is_whole,
        "others": _with_other_months(ledger, filing),
    }
    return render(request, "ledgers/preview.html", context)


def _chosen(given: QueryDict, segments: tuple[str, ...], filings: list[Filing]) -> dict[str, int]:
    known = {str(filing.pk): filing.pk for filing in filings}
    picked = {segment: str(given.get(f"segment-{n}")) for n, segment in enumerate(segments)}
    return {segment: known[pk] for segment, pk in picked.items() if pk in known}


def _apply(
    request: access.Request,
    filing: Filing,
    ledger: Ledger,
    taken: dict[int, list[str]],
    form: LedgerApplyForm,
) -> HttpResponse:
    given = form.cleaned_data
    seen = actions.Seen(
        {pk: given[f"filing-{pk}"] for pk in taken}, given["revision"], given["rules"]
    )
    if len({str(pk) for name, pk in request.POST.items() if name.startswith("segment-")}) > len(
        taken
    ):
        raise Unreadable("One of the filings has just been submitted. Check the preview again.")
    zero = given["zero_the_rest"]
    outcomes = actions.apply(ledger, taken, by=request.user, zero_the_rest=zero, seen=seen)
    changed = sum(len(outcome.changes) for outcome in outcomes)
    count = f": {changed:,} changed" if changed else ""
    if len(outcomes) == 1:
        messages.success(request, f"The draft holds the entries of {ledger}{count}.")
        return redirect(outcomes[0].draft.filing)
    messages.success(request, f"{len(outcomes)} drafts hold the entries of {ledger}{count}.")
    return redirect("together:compare", filing.plan_id, filing.period_id)


def _shown(ledger: Ledger, chart: Chart, filing: Filing, segments: list[str]) -> dict[str, Any]:
    try:
        filling = Filling(ledger, chart, filing, segments)
    except Unreadable as error:
        return {"filing": filing, "problems": error.problems}
    proposal, result, accounts = filling.proposal, filling.result, chart.balance.accounts
    results = (proposal.draft.evaluation.result, proposal.result_after)
    unmapped = sorted(result.unmapped, key=lambda place: -abs(result.posted.nets[place]))
    left_out = [place for place in result.posted.left_out if result.posted.nets[place]]
    return {
        "filing": filing,
        "filling": filling,
        "changes": proposal.shown(proposal.changes),
        "typed_over": filling.typed_over,
        "mlrs": [format_mlr(each.adjusted_mlr, each.minimum_mlr) for each in results],
        "remittances": [each.remittance for each in results],
        "unmapped": [(accounts[place], result.net(place)) for place in unmapped[:MOST_LISTED]],
        "unmapped_count": len(unmapped),
        "unmapped_net": sum(map(result.net, unmapped)),
        "left_out_count": len(left_out),
        "left_out_net": sum(map(result.net, left_out)),
    }


def _with_other_months(ledger: Ledger, filing: Filing) -> list[tuple[Ledger, str]]:
    """The plan's other files that have months within a year of the period, which this one lacks."""
    period = months_between(filing.period.start, filing.period.end)
    near = set(range(period[0] - 11, period[-1] + 12)) - set(ledger.months)
    others = filing.plan.ledgers.listed() if ledger.months else Ledger.objects.none()
    return [(each, in_words(added)) for each in others if (added := near & {*each.months})][:3]
