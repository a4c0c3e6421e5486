"""Changing the plan's map from a ledger's list of accounts."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from django.db import transaction

from mlr.intake.ledger import lines
from mlr.intake.ledger.worksheet import REVERSED, Worksheet
from mlr.models import Filing
from portal.errors import Refused, Stale
from portal.models import User
from portal.reading.errors import Unreadable
from reconciliation.ledgers import actions as ledgers
from reconciliation.ledgers.models import Ledger
from reconciliation.trial_balance.account_map import AccountMap, Share, is_group


@dataclass(frozen=True)
class Typed:
    """One row of the page."""

    was: str
    text: str
    reverse: bool = False

    @property
    def is_changed(self) -> bool:
        return self.was != self.text + REVERSED * bool(self.text and self.reverse)


@dataclass(frozen=True)
class Bulk:
    """Many accounts to one line. `group` is the prefix or range that found them, kept as a rule."""

    places: Collection[int]
    text: str
    group: str = ""


class BadRows(Refused):
    def __init__(self, by_place: dict[int, str], sheet: Worksheet) -> None:
        self.by_place = by_place
        self.problems = [f"{sheet.balance.accounts[p].label}: {t}" for p, t in by_place.items()]
        super().__init__("\n".join(self.problems))


@transaction.atomic
def map_accounts(
    ledger: Ledger,
    filing: Filing,
    typed: Mapping[int, Typed],
    *,
    by: User,
    accept: Collection[int] | None = (),
    bulk: Bulk | None = None,
) -> int:
    """All or none. `accept` are the accounts whose proposals are confirmed: None is every one."""
    kept = ledgers.lock(ledger.plan, by)
    if not Ledger.objects.filter(pk=ledger.pk, revision=ledger.revision).exists():
        raise Stale("Someone else has just changed how this ledger is read. Look at it again.")
    sheet = Worksheet(ledger, filing, kept.rules)
    shares: dict[int, Share | None] = {
        place: share for place, share in sheet.proposed.items() if accept is None or place in accept
    }
    problems = {}
    for place, row in typed.items():
        try:
            if row.is_changed:
                shares[place] = _share(sheet, place, row)
        except Unreadable as error:
            problems[place] = str(error)
    if problems:
        raise BadRows(problems, sheet)
    changes = sheet.rules_for(shares)
    if bulk:
        if not bulk.places:
            raise Refused("Select the accounts to map.")
        if not bulk.text:
            raise Refused("Choose the line to map them to.")
        share, places = Share(lines.key_typed(sheet.rulebook, bulk.text)), bulk.places
        if bulk.group:
            changes[bulk.group] = (share,)
            after = AccountMap({p: s for p, s in (kept.rules | changes).items() if s})
            places = [p for p in places if after.pattern(sheet.balance.accounts[p]) != bulk.group]
        changes |= sheet.rules_for(dict.fromkeys(places, share))
    return ledgers.set_rules(ledger.plan, changes, by=by)


def _share(sheet: Worksheet, place: int, row: Typed) -> Share | None:
    share = (
        Share(lines.key_typed(sheet.rulebook, row.text), reverse=row.reverse) if row.text else None
    )
    if (now := sheet.shown(place)) != row.was and sheet.shares(place) != (share,):
        raise Unreadable(
            f"someone else has just made this “{now or 'no line'}”. Save again to replace it."
        )
    rule = sheet.chart.patterns[place] or ""
    if share is None and sheet.chart.shares[place] and is_group(rule):
        raise Unreadable(f"the rule {rule} covers it. To leave it out, choose “No line”.")
    return share
