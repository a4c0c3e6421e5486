"""From audited statements to amounts that can be compared with one filing's.

    comparable = Σ (audited − outside_period − other_business) + unaudited

These structs are signed, so a field added later needs a default.
"""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal

from msgspec import Struct

from reconciliation.spans import Span

ZERO = Decimal("0.00")
MOST_STATEMENTS = 50
BASES = {"statutory": "Statutory", "gaap": "GAAP"}
OPINIONS = {
    "unmodified": "Unmodified",
    "qualified": "Qualified",
    "adverse": "Adverse",
    "disclaimed": "Disclaimed",
}
# What a filing takes out of a statement.
DEDUCTIONS = {"outside_period": "Outside the period", "other_business": "Other business"}
UNAUDITED = "Unaudited months"


class SignedFile(Struct, frozen=True, kw_only=True):
    id: int
    name: str
    size: int
    sha256: str


class Statement(Struct, frozen=True, kw_only=True):
    """A statement as one filing uses it. Amounts are by row, and a blank one is left out."""

    start: date
    end: date
    audited: dict[str, Decimal]
    outside_period: dict[str, Decimal] = {}
    other_business: dict[str, Decimal] = {}
    # What the plan's ledger holds for the same dates, where it has them all.
    ledger: dict[str, Decimal] = {}
    # Which of DEDUCTIONS are just as the ledger gave them.
    computed: tuple[str, ...] = ()
    id: int = 0  # 0 outside the portal
    basis: str = ""
    auditor: str = ""
    opinion: str = ""
    file: SignedFile | None = None

    @property
    def span(self) -> Span:
        return Span(self.start, self.end)

    @property
    def title(self) -> str:
        return f"Statement for {self.span}"

    @property
    def about(self) -> str:
        """Statutory basis, audited by Example LLP, unmodified opinion."""
        said = (
            self.basis and f"{BASES[self.basis]} basis",
            self.auditor and f"audited by {self.auditor}",
            self.opinion and f"{self.opinion} opinion",
        )
        text = ", ".join(filter(None, said))
        return text[:1].upper() + text[1:]

    def drawn(self, row: str) -> Decimal:
        """The part that is the filing's."""
        taken_out = self.outside_period.get(row, ZERO) + self.other_business.get(row, ZERO)
        return self.audited.get(row, ZERO) - taken_out


class Bridge(Struct, frozen=True, kw_only=True):
    """One row, summed over the statements."""

    audited: Decimal
    outside_period: Decimal
    other_business: Decimal
    unaudited: Decimal

    @property
    def drawn(self) -> Decimal:
        return self.audited - self.outside_period - self.other_business

    @property
    def comparable(self) -> Decimal:
        return self.drawn + self.unaudited

    @property
    def audited_percent(self) -> Decimal | None:
        """By size, so that it stays within 0 and 100 where the two parts differ in sign."""
        whole = abs(self.drawn) + abs(self.unaudited)
        return abs(self.drawn) * 100 / whole if whole else None


def overlapping(statements: Iterable[Statement], period: Span) -> list[Statement]:
    """Those that a filing for this period uses, oldest first."""
    return sorted((s for s in statements if s.span.shared_with(period)), key=lambda s: s.span)


def uncovered(statements: Iterable[Statement], period: Span) -> list[Span]:
    return period.without(statement.span for statement in statements)


def bridges(
    rows: Iterable[str],
    statements: Sequence[Statement],
    unaudited: Mapping[str, Decimal],
    typed: Mapping[str, Decimal],
) -> dict[str, Bridge]:
    """For each row that a statement gives. With none, unaudited months add to what is `typed`."""
    given = {row for statement in statements for row in statement.audited}
    audited = [statement.audited for statement in statements] or [dict(typed)]
    return {
        row: Bridge(
            audited=sum((amounts.get(row, ZERO) for amounts in audited), ZERO),
            outside_period=sum((s.outside_period.get(row, ZERO) for s in statements), ZERO),
            other_business=sum((s.other_business.get(row, ZERO) for s in statements), ZERO),
            unaudited=unaudited.get(row, ZERO),
        )
        for row in rows
        if row in (given if statements else unaudited)
    }
