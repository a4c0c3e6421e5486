"""Where a remittance or a settlement stands: owed, notified, paid, and the federal share."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_DOWN, Decimal
from functools import cached_property

from django.db.models import Q, QuerySet
from django.urls import reverse

from mlr.engine.rounding import to_places
from mlr.models import Filing
from mlr.remittances.models import LedgerEntry, Match
from mlr.review.lists import with_details

Kind = LedgerEntry.Kind
CENT, ZERO = Decimal("0.01"), Decimal("0.00")


def apportion(amount: Decimal, shares: Sequence[Decimal]) -> list[Decimal]:
    """By percents that add up to 100. Odd cents go to the largest remainders, so none is lost."""
    if amount < 0:
        return [ZERO - part for part in apportion(-amount, shares)]
    exact = [amount * share / 100 for share in shares]
    parts = [part.quantize(CENT, ROUND_DOWN) for part in exact]
    by_remainder = sorted(range(len(parts)), key=lambda n: parts[n] - exact[n])
    for place in by_remainder[: int((amount - sum(parts)) / CENT)]:
        parts[place] += CENT
    return parts


@dataclass(frozen=True)
class Part:
    match: Match
    amount: Decimal

    @property
    def federal(self) -> Decimal:
        return to_places(self.amount * self.match.rate / 100, 2)


class Ledger:
    """A filing has one for its remittance, and one for each settlement, by its key.

    They are kept apart because CMS is told of the remittance alone. A settlement that feeds a
    line has already lowered the remittance through that line, so nothing is netted here.
    """

    def __init__(self, filing: Filing, settlement: str = "") -> None:
        self.filing, self.settlement = filing, settlement
        self.entries = [e for e in filing.ledger_entries.all() if e.settlement == settlement]
        self.matches = list(filing.matches.all())

    def get_absolute_url(self) -> str:
        query = {"settlement": self.settlement} if self.settlement else None
        return reverse("remittances:filing", args=[self.filing.pk], query=query)

    @property
    def label(self) -> str:
        if not self.settlement:
            return "Remittance"
        return _settlements(self.filing).get(self.settlement, {}).get("label", self.settlement)

    @cached_property
    def owed(self) -> Decimal:
        """By the figures that stand, not any that await approval. Negative if the state pays."""
        if self.settlement:
            return Decimal(_settlements(self.filing).get(self.settlement, {}).get("owed", ZERO))
        figures = self.filing.standing
        return figures.remittance if figures else ZERO

    @property
    def basis(self) -> str:
        return "As determined" if self.filing.determination_id else "As approved"

    def standing(self, kind: Kind) -> list[LedgerEntry]:
        return [entry for entry in self.entries if entry.kind == kind and not entry.struck_because]

    def _total(self, kind: Kind) -> Decimal:
        return sum((entry.amount for entry in self.standing(kind)), ZERO)

    def _last_day(self, kind: Kind) -> date | None:
        return max((entry.on for entry in self.standing(kind)), default=None)

    @property
    def notified_on(self) -> date | None:
        """Of the amount as it now stands: a restatement needs a notice of its own."""
        notices = self.standing(Kind.NOTICE)
        return min((each.on for each in notices if each.amount == abs(self.owed)), default=None)

    @property
    def refundable(self) -> Decimal:
        return self._total(Kind.RECEIPT) - self._total(Kind.REFUND)

    @property
    def received(self) -> Decimal:
        """Net of what the state has paid."""
        return self.refundable - self._total(Kind.PAYMENT)

    @property
    def received_on(self) -> date | None:
        return self._last_day(Kind.RECEIPT)

    @property
    def balance(self) -> Decimal:
        """Below zero when the state is to pay, or to refund."""
        return self.owed - self.received

    @property
    def parts(self) -> list[Part]:
        amounts = apportion(self.owed, [match.share for match in self.matches])
        return [Part(*pair) for pair in zip(self.matches, amounts, strict=True)]

    @property
    def federal_share(self) -> Decimal | None:
        """None until the match rates are known."""
        if self.owed and not self.matches:
            return None
        return sum((part.federal for part in self.parts), ZERO)

    @property
    def returned(self) -> Decimal:
        return self._total(Kind.FEDERAL_RETURN) - self._total(Kind.FEDERAL_CREDIT)

    @property
    def returned_on(self) -> date | None:
        return self._last_day(Kind.FEDERAL_RETURN)

    @property
    def federal_balance(self) -> Decimal:
        return (self.federal_share or ZERO) - self.returned

    @property
    def room(self) -> dict[Kind, Decimal]:
        """The entries that can be made now, in their usual order, and the most that each can be."""
        room = {}
        if self.notified_on is None and (self.owed or self.standing(Kind.NOTICE)):
            room[Kind.NOTICE] = abs(self.owed)
        if self.balance > 0:
            room[Kind.RECEIPT] = self.balance
        elif self.balance and self.received > 0:
            room[Kind.REFUND] = min(self.received, -self.balance)
        elif self.balance:
            room[Kind.PAYMENT] = -self.balance
        if balance := self.federal_balance:
            room[Kind.FEDERAL_RETURN if balance > 0 else Kind.FEDERAL_CREDIT] = abs(balance)
        return room

    @property
    def status(self) -> tuple[str, str]:
        """What the state does next, and the tone of its tag."""
        if self.balance < 0:
            return ("Refund due" if self.received > 0 else "The state is to pay"), "warn"
        if self.balance and self.notified_on is None:
            return "To notify", "warn"
        if self.balance:
            return ("Part paid" if self.received > 0 else "Awaiting payment"), "info"
        if self.federal_share is None:
            return "Needs match rates", "warn"
        if self.federal_balance:
            return "To settle with CMS", "warn"
        return "Settled", "good"


def _settlements(filing: Filing) -> dict[str, dict[str, str]]:
    """An interim period computes those that feed a line, but owes none."""
    figures = None if filing.period.interim else filing.standing
    return {each["key"]: each for each in figures.settlements} if figures else {}


def ledgers_of(filing: Filing) -> list[Ledger]:
    """Those under which something is owed, or once was. The remittance comes first."""
    entered = (entry.settlement for entry in filing.ledger_entries.all())
    every = (Ledger(filing, key) for key in dict.fromkeys(["", *_settlements(filing), *entered]))
    return [ledger for ledger in every if ledger.owed or ledger.entries]


def with_ledgers(filings: QuerySet[Filing]) -> QuerySet[Filing]:
    """Loads what a `Ledger` reads, for many filings at once."""
    return (
        with_details(filings)
        .select_related("approved_version")
        .prefetch_related("ledger_entries", "matches")
    )


def owing(filings: QuerySet[Filing]) -> QuerySet[Filing]:
    """Those that owe a remittance, once did, or have a settlement."""
    entered = LedgerEntry.objects.values("filing")
    signed = Q(determination=None, approved_version__remittance__gt=0)
    settled = Q(approved_version__settlements__0__isnull=False, period__interim=False)
    return filings.filter(signed | Q(determination__remittance__gt=0) | settled | Q(pk__in=entered))
