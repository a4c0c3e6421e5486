"""A ledger's accounts beside their lines, as a person searches and maps them."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from mlr.intake.ledger import lines
from mlr.intake.ledger.filling import chart_of
from mlr.intake.ledger.reading import proposals_of
from mlr.models import Filing
from portal.figures import money
from portal.reading.errors import Unreadable
from reconciliation.ledgers.models import Ledger
from reconciliation.trial_balance.account_map import (
    AccountMap,
    Rules,
    Share,
    is_group,
    pattern_for,
    pattern_of,
)
from reconciliation.trial_balance.model import Account
from reconciliation.trial_balance.months import months_between

VIEWS = {
    "new": "Not yet mapped",
    "proposed": "With a proposal",
    "unknown": "With no proposal",
    "mapped": "Mapped",
    "all": "All",
}
REVERSED = " (reversed)"


@dataclass
class Row:
    place: int
    account: Account
    amount: str
    pattern: str  # of the rule for just this account
    rule: str  # of the rule that covers it
    text: str
    reverse: bool
    split: list[tuple[Decimal, str]]
    is_proposed: bool
    # What the page first showed, and what is wrong with what was typed over it.
    was: str = ""
    problem: str = ""


class Worksheet:
    def __init__(self, ledger: Ledger, filing: Filing, rules: Rules) -> None:
        self.ledger, self.filing, self.rulebook = ledger, filing, filing.rulebook
        self.balance, self.chart = ledger.balance, chart_of(ledger, rules, filing)
        self.choices = lines.choices_of(self.rulebook)
        self.unmapped = [place for place, shares in enumerate(self.chart.shares) if shares is None]

    @cached_property
    def proposed(self) -> dict[int, Share]:
        """For the accounts with no rule."""
        found = proposals_of(self.ledger, self.rulebook) if self.unmapped else []
        keys = {place: key for place in self.unmapped if (key := found[place])}
        mapped = {s.line for shares in self.chart.shares for s in shares or () if not s.reverse}
        return lines.as_shares(self.balance, self.rulebook, keys, mapped)

    @cached_property
    def places(self) -> dict[str, list[int]]:
        """By view. Nobody is asked about an account that has nothing in it."""
        used = {each.account for each in self.balance.beside}
        for each in self.balance.slices if self.unmapped else ():
            used.update(memoryview(each.accounts).cast("q"))
        new = [place for place in self.unmapped if place in used or place in self.proposed]
        return {
            "new": new,
            "proposed": list(self.proposed),
            "unknown": [place for place in new if place not in self.proposed],
            "mapped": [place for place, shares in enumerate(self.chart.shares) if shares],
            "all": list(range(len(self.balance.accounts))),
        }

    def search(self, view: str, text: str) -> list[int]:
        """By a prefix or a range, or by words of an account's number, name or line."""
        accounts, places = self.balance.accounts, self.places[view]
        if group := group_in(text):
            covering = AccountMap({group: ()})
            return [place for place in places if covering.pattern(accounts[place])]
        if not (words := text.casefold().split()):
            return places

        def said(place: int) -> str:
            named = (self.choices[share.line] for share in self.shares(place))
            return " ".join((accounts[place].label, *named)).casefold()

        return [p for p in places if (found := said(p)) and all(word in found for word in words)]

    def shares(self, place: int) -> tuple[Share, ...]:
        """Its rule's, or else its proposal."""
        return self.chart.shares[place] or (
            (self.proposed[place],) if place in self.proposed else ()
        )

    def shown(self, place: int) -> str:
        """A row's state in one text, by which a colleague's change to it is noticed."""
        shares = self.shares(place)
        turned = REVERSED if shares and shares[0].reverse and not self.balance.is_signed else ""
        return "; ".join(self.choices[share.line] for share in shares) + turned

    def rows(self, places: Iterable[int]) -> list[Row]:
        period = months_between(self.filing.period.start, self.filing.period.end)
        in_period = any(month in period for month in self.balance.months)
        nets = self.balance.nets(period if in_period else None)
        answers = {each.account: each.answer for each in self.balance.beside}
        rows = []
        for place in places:
            account, shares = self.balance.accounts[place], self.shares(place)
            net = self.balance.amount(nets[place], is_count=account.is_count)
            is_split, is_mapped = len(shares) > 1, bool(self.chart.shares[place])
            rows.append(
                Row(
                    place,
                    account,
                    answers.get(place) or (f"({money(-net)})" if net < 0 else money(net)),
                    pattern_for(account),
                    rule=self.chart.patterns[place] or "" if is_mapped else "",
                    text=self.choices[shares[0].line] if shares else "",
                    reverse=bool(shares and shares[0].reverse),
                    split=[(s.percent, self.choices[s.line]) for s in shares] if is_split else [],
                    is_proposed=bool(shares) and not is_mapped,
                    was=self.shown(place),
                )
            )
        return rows

    def rules_for(self, shares: Mapping[int, Share | None]) -> dict[str, tuple[Share, ...] | None]:
        """As changes to the map. None takes away the account's own rule."""
        changes: dict[str, tuple[Share, ...] | None] = {}
        for place, share in shares.items():
            own = pattern_for(self.balance.accounts[place])
            if share is None and (found := self.chart.patterns[place]) and not is_group(found):
                own = found
            changes[own] = (share,) if share else None
        return changes


def group_in(text: str) -> str:
    """The prefix or range that a search is, if it is one."""
    with suppress(Unreadable):
        if is_group(pattern := pattern_of(text)):
            return pattern
    return ""
