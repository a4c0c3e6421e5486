from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_GET

from mlr.engine import Line
from mlr.filings import access_rules
from mlr.models import Filing
from mlr.models.periods import ALL_POPULATIONS
from mlr.remittances import actions
from mlr.remittances.forms import EntryForm, PeriodChoiceForm, StrikeForm, match_forms
from mlr.remittances.ledger import ZERO, Ledger, ledgers_of, owing, with_ledgers
from mlr.remittances.models import Match
from portal import access, exports
from portal.exports import Column
from portal.figures import dollars
from portal.models import Agency
from portal.pages.forms import Form, posted, refusals_on
from portal.roles import AGENCY_ROLES, ALL_ROLES

EXPORTED = {
    "owed": Column("Owed", "money"),
    "notified_on": Column("Notified on", "date"),
    "received": Column("Received", "money"),
    "received_on": Column("Last received on", "date"),
    "balance": Column("Outstanding", "money"),
    "federal_share": Column("Federal share", "money"),
    "returned": Column("Returned to CMS", "money"),
    "returned_on": Column("Last returned on", "date"),
}


@access.agency(AGENCY_ROLES)
@require_GET
def all_ledgers(request: access.Request, agency: Agency) -> HttpResponse:
    form = PeriodChoiceForm(request.GET, agency=agency)
    filings = owing(Filing.objects.filter(agency=agency))
    if form.is_valid() and form.cleaned_data["period"]:
        filings = filings.filter(period=form.cleaned_data["period"])
    ordered = with_ledgers(filings).defer("approved_version__frozen")
    ordered = ordered.order_by("-period__start", "plan__name", "pk")
    ledgers = [ledger for filing in ordered for ledger in ledgers_of(filing)]
    if ending := request.GET.get("export"):
        return exports.table_download(_table(ledgers), f"Remittances {agency.state}", ending)
    totals = {
        name: sum((getattr(ledger, name) or ZERO for ledger in ledgers), ZERO)
        for name, column in EXPORTED.items()
        if column.kind == "money"
    }
    context = {"agency": agency, "form": form, "ledgers": ledgers, "totals": totals}
    context["state_pays"] = any(ledger.owed < 0 for ledger in ledgers)
    return render(request, "remittances/all.html", context)


def _table(ledgers: list[Ledger]) -> exports.Table:
    columns = [*map(Column, ("Plan", "Program", "Period", "Status")), *EXPORTED.values()]
    columns += map(Column, ("Owed under", "Figures"))
    rows = (
        [
            *(str(each.filing.plan), each.filing.program, each.filing.period.name, each.status[0]),
            *(getattr(each, name) for name in EXPORTED),
            *(each.label, each.basis),
        ]
        for each in ledgers
    )
    return exports.Table("Remittances", columns, rows)


@access_rules.filing_for(ALL_ROLES, post=actions.KEEPERS)
def filing_ledger(request: access.Request, filing: Filing) -> HttpResponse:
    ledgers, key = ledgers_of(filing), request.GET.get("settlement", "")
    if key and not any(each.settlement == key for each in ledgers):
        raise Http404
    ledger, roles = Ledger(filing, key), request.user.roles_in(filing.scope)
    form = EntryForm(*posted(request), ledger=ledger)
    if form.is_valid():
        with refusals_on(form):
            entry = actions.enter(filing.pk, by=request.user, settlement=key, **form.cleaned_data)
            messages.success(request, f"{entry.get_kind_display()}: {dollars(entry.amount)}.")
            return redirect(ledger)
    is_state = bool(roles & AGENCY_ROLES)
    context = {
        "filing": filing,
        "ledger": ledger,
        "ledgers": ledgers if any(each.settlement for each in ledgers) else [],
        "net": sum((each.balance for each in ledgers), ZERO),
        "fed_line": _fed_line(filing, key),
        "entries": [entry for entry in ledger.entries if is_state or not entry.is_federal],
        "form": form,
        "is_state": is_state,
        "is_keeper": bool(roles & actions.KEEPERS),
    }
    return render(request, "remittances/filing.html", context)


def _fed_line(filing: Filing, settlement: str) -> Line | None:
    if not (settlement and filing.approved_version):
        return None
    rulebook = filing.approved_version.snapshot.content.rulebook
    fed = next((rule.feeds for rule in rulebook.settlements if rule.key == settlement), None)
    return rulebook.line(fed) if fed else None


@access_rules.filing_for(actions.KEEPERS)
def strike_out(request: access.Request, filing: Filing, entry_id: int) -> HttpResponse:
    entry = get_object_or_404(filing.ledger_entries, pk=entry_id)
    form, back = StrikeForm(*posted(request)), Ledger(filing, entry.settlement).get_absolute_url()
    if form.is_valid():
        with refusals_on(form):
            actions.strike_out(filing.pk, entry.pk, by=request.user, **form.cleaned_data)
            return redirect(back)
    context = {
        "form": form,
        "caption": filing,
        "title": f"Strike out “{entry.get_kind_display()}: {dollars(entry.amount)}”",
        "intro": "It stays in the ledger, and no longer counts.",
        "button": "Strike it out",
        "back": back,
    }
    return render(request, "portal/form_page.html", context)


@access_rules.filing_for(actions.KEEPERS)
def matches(request: access.Request, filing: Filing) -> HttpResponse:
    data = request.POST if request.method == "POST" else None
    rows, whole = match_forms(data, _starting_matches(filing)), Form(data)
    back = next(iter(ledgers_of(filing)), Ledger(filing)).get_absolute_url()
    if whole.is_valid() and all([row.is_valid() for row in rows]):  # noqa: C419  # checks each
        with refusals_on(whole):
            given = [row.cleaned_data for row in rows if row.cleaned_data]
            chosen = [(each["population"], each["share"], each["rate"]) for each in given]
            actions.set_matches(filing.pk, chosen, by=request.user)
            messages.success(request, "Saved the match rates.")
            return redirect(back)
    for row in rows:
        for message in dict.fromkeys(text for field in row for text in field.errors):
            whole.add_error(None, str(message))
    context = {
        "form": whole,
        "rows": rows,
        "caption": filing,
        "title": "Federal match rates",
        "intro": "Split the remittance among the populations that it came from, usually by their "
        "capitation. Give each the rate at which the federal government matched that capitation. "
        "The same split serves any settlement.",
        "back": back,
    }
    return render(request, "remittances/matches.html", context)


def _starting_matches(filing: Filing) -> list[dict[str, object]]:
    """Its own, or else those of the period's last filing that has some."""
    same_period = Match.objects.filter(filing__period=filing.period_id)
    found = (
        filing.matches.first() or same_period.filter(filing__population=filing.population).last()
    )
    if found is None:
        return [{"population": filing.population or ALL_POPULATIONS, "share": 100}]
    return [dict(row) for row in found.filing.matches.values("population", "share", "rate")]
