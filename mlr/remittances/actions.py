"""Writing in a filing's ledger."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction

from mlr.filings.actions.reasons import required_reason
from mlr.filings.presentation import plain
from mlr.models import Filing
from mlr.notices import mailing
from mlr.remittances.ledger import ZERO, Kind, Ledger
from mlr.remittances.models import LedgerEntry, Match
from portal import access, events
from portal.errors import Refused, Stale
from portal.figures import dollars
from portal.models import Event, User
from portal.roles import Audience, Role

KEEPERS = frozenset({Role.REVIEWER, Role.ADMIN})


@transaction.atomic
def enter(
    filing_id: int,
    kind: Kind,
    *,
    by: User,
    on: date,
    amount: Decimal,
    reference: str = "",
    seen_entries: int | None = None,
    settlement: str = "",
) -> LedgerEntry:
    """`seen_entries` is how many the page showed, so that no payment is entered twice."""
    filing = _locked(filing_id, by)
    ledger = Ledger(filing, settlement)
    fields = {"kind": kind, "on": on, "amount": amount, "reference": reference, "by": by}
    if seen_entries not in (None, len(ledger.entries)):
        last = max(ledger.entries, key=lambda entry: entry.pk, default=None)
        if last and all(getattr(last, name) == value for name, value in fields.items()):
            return last
        raise Stale("The ledger has changed since this page was opened. Read it, then try again.")
    _require_room(ledger, kind, amount)
    if not filing.period.start <= on <= filing.agency.today():
        raise Refused("Give the day that it happened: not in the future, nor before the period.")
    entry = filing.ledger_entries.create(settlement=settlement, **fields)
    event = _record(ledger, entry, f"remittance.{kind}", f"{kind.label}: {dollars(amount)}", by)
    if kind is Kind.NOTICE:
        to, path = mailing.plan_staff(filing), ledger.get_absolute_url()
        if settlement:
            payer = "state" if ledger.owed < 0 else "plan"
            mailing.send("settlement", to, filing, event, path, label=ledger.label, payer=payer)
        else:
            mailing.send("remittance", to, filing, event, path)
    return entry


@transaction.atomic
def strike_out(filing_id: int, entry_id: int, *, by: User, reason: str) -> None:
    filing = _locked(filing_id, by)
    keys = filing.ledger_entries.filter(pk=entry_id).values_list("settlement", flat=True)
    ledger = Ledger(filing, keys.first() or "")
    entry = next((each for each in ledger.entries if each.pk == entry_id), None)
    if entry is None or entry.struck_because:
        return
    entry.struck_because = required_reason(reason)
    # Where the state pays, it claims the federal share without having returned any.
    is_overclaimed = ledger.returned < min(ZERO, ledger.federal_share or ZERO)
    if ledger.refundable < 0 or (entry.kind == Kind.FEDERAL_RETURN and is_overclaimed):
        raise Refused("A later entry gives some of this back. Strike that one out first.")
    entry.save(update_fields=["struck_because"])
    summary = f"Struck out “{entry.get_kind_display()}: {dollars(entry.amount)}”"
    _record(ledger, entry, "remittance.struck_out", summary, by)


@transaction.atomic
def set_matches(filing_id: int, rows: Sequence[tuple[str, Decimal, Decimal]], *, by: User) -> None:
    """Each row is a population, its percent of the remittance, and its federal match rate."""
    filing = _locked(filing_id, by)
    total = sum((share for _, share, _ in rows), Decimal(0))
    if total != 100:
        raise Refused(f"The shares add up to {plain(total)}%. They must add up to 100%.")
    if not all(share > 0 and 0 <= rate <= 100 for _, share, rate in rows):
        raise Refused("Each share must be above 0%, and each match rate from 0% to 100%.")
    old = [(match.population, match.share, match.rate) for match in filing.matches.all()]
    if old == list(rows):
        return
    filing.matches.all().delete()
    Match.objects.bulk_create(
        Match(filing=filing, population=name, share=share, rate=rate) for name, share, rate in rows
    )
    summary, data = "Set the federal match rates", {"from": old, "to": list(rows)}
    events.record(filing, "remittance.matches", summary, by=by, data=data, audience=Audience.AGENCY)


def _locked(filing_id: int, by: User) -> Filing:
    filing = Filing.objects.locked(filing_id)
    access.require(by, filing.scope, KEEPERS)
    if filing.approved_version_id is None:
        raise Refused("Nothing is owed until the filing is approved.")
    return filing


def _require_room(ledger: Ledger, kind: Kind, amount: Decimal) -> None:
    most = ledger.room.get(kind)
    if most is None:
        raise Refused(f"Nothing is waiting to be entered as “{kind.label}”.")
    if kind is Kind.NOTICE:
        if amount != most:
            raise Refused(f"A notice is for the whole amount owed, {dollars(most)}.")
    elif not 0 < amount <= most:
        raise Refused(f"Enter more than $0.00, and at most the {dollars(most)} that is left.")


def _record(ledger: Ledger, entry: LedgerEntry, action: str, summary: str, by: User) -> Event:
    data = {
        "on": entry.on,
        "amount": entry.amount,
        "reference": entry.reference,
        "reason": entry.struck_because,
    }
    if ledger.settlement:
        summary, data["settlement"] = f"{summary} ({ledger.label})", ledger.settlement
    audience = Audience.AGENCY if entry.is_federal else Audience.BOTH
    return events.record(entry.filing, action, summary, by=by, data=data, audience=audience)
