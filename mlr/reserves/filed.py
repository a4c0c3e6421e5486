"""A report's paid claims and reserve, beside a triangle's."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import NamedTuple

from msgspec.structs import replace

from mlr.engine import Entry, Line, Report, Result, Rulebook, Terms, compute
from mlr.engine.calculation import is_inside
from mlr.reserves.calculator.triangle import ZERO
from mlr.reserves.evidence import Headline
from reconciliation.comparison import is_significant

IBNR = "ibnr"


class ClaimLineSet(NamedTuple):
    paid: tuple[Line, ...]
    reserves: tuple[Line, ...]
    # Lines that may be reported inside a reserve, but are no claims that a triangle would hold.
    others: tuple[Line, ...]
    # A form with no line for the reserve reports claims as incurred, with the reserve inside.
    is_combined: bool


@lru_cache(maxsize=256)
def lines_of(rulebook: Rulebook) -> ClaimLineSet:
    """The lines of the rulebook's parents `paid` and `unpaid`, or else those of the usual keys."""
    parents, claims = rulebook.form.parents, rulebook.lines_in("claims")
    paid = (
        parents["paid"].lines
        if "paid" in parents
        else ("paid_claims", "paid_medical", "paid_pharmacy")
    )
    unpaid = parents["unpaid"].lines if "unpaid" in parents else ("unpaid_claims",)
    reserves = tuple(line for line in claims if line.key in (*unpaid, IBNR) and line.applicable)
    paid_lines = tuple(line for line in claims if line.key in paid and line.applicable)
    if not reserves:
        return ClaimLineSet((), paid_lines, (), is_combined=True)
    others = tuple(line for line in claims if line.parent == "unpaid" and line not in reserves)
    return ClaimLineSet(paid_lines, reserves, others, is_combined=False)


def paid_claims(rulebook: Rulebook, report: Report) -> Decimal | None:
    """None until an amount is entered."""
    amounts = [report.lines.get(line.key, Entry()).amount for line in lines_of(rulebook).paid]
    entered = [amount for amount in amounts if amount is not None]
    return sum(entered, ZERO) if entered else None


def reserve_parts(rulebook: Rulebook, report: Report) -> list[tuple[Line, Decimal]]:
    """What each line adds to the reserve for claims."""
    lines, parts = lines_of(rulebook), []
    for line in lines.reserves:
        entry = report.lines.get(line.key, Entry())
        if entry.amount is not None and not (line.parent == "unpaid" and is_inside(line, entry)):
            parts.append((line, entry.amount))
    for line in lines.others if parts else ():
        entry = report.lines.get(line.key, Entry())
        if entry.amount and is_inside(line, entry):
            parts.append((line, -line.sign * entry.amount))
    return parts


def claim_reserve(rulebook: Rulebook, report: Report) -> Decimal | None:
    parts = reserve_parts(rulebook, report)
    return sum((amount for _, amount in parts), ZERO) if parts else None


@dataclass(frozen=True)
class Comparison:
    rulebook: Rulebook
    report: Report
    terms: Terms
    result: Result
    estimate: Headline

    @cached_property
    def paid(self) -> Decimal | None:
        return paid_claims(self.rulebook, self.report)

    @cached_property
    def reserve(self) -> Decimal | None:
        reserve = claim_reserve(self.rulebook, self.report)
        return reserve - self.estimate.paid if reserve is not None and self.is_combined else reserve

    @property
    def is_combined(self) -> bool:
        return lines_of(self.rulebook).is_combined

    @property
    def parts(self) -> list[tuple[Line, Decimal]]:
        return [part for part in reserve_parts(self.rulebook, self.report) if part[1]]

    @property
    def paid_difference(self) -> Decimal | None:
        return None if self.paid is None else self.paid - self.estimate.paid

    @property
    def excess(self) -> Decimal | None:
        return None if self.reserve is None else self.reserve - self.estimate.unpaid

    @property
    def paid_differs(self) -> bool:
        return self._is_past_threshold(self.paid_difference or ZERO, self.estimate.paid)

    @property
    def is_high(self) -> bool:
        return self._is_outside(self.excess or ZERO)

    @property
    def is_low(self) -> bool:
        return self._is_outside(-(self.excess or ZERO))

    @cached_property
    def adjustments(self) -> dict[str, Decimal]:
        """The lines' amounts that bring the reserve to the estimate, largest line first."""
        reserves, left = lines_of(self.rulebook).reserves, self.excess or ZERO
        own = [part for part in reserve_parts(self.rulebook, self.report) if part[0] in reserves]
        amounts = {}
        for place, (line, amount) in enumerate(sorted(own, key=lambda part: -part[1]), 1):
            if taken := left if place == len(own) else min(left, amount):
                amounts[line.key] = amount - taken
                left -= taken
        return amounts

    @cached_property
    def at_estimate(self) -> Result:
        """The result with the estimate in place of the filed reserve."""
        if not self.adjustments:
            return self.result
        lines = self.report.lines
        changed = {key: replace(lines[key], amount=new) for key, new in self.adjustments.items()}
        return compute(self.rulebook, lines | changed, self.terms, self.report.earlier)

    def _is_outside(self, by: Decimal) -> bool:
        return by > self.estimate.margin and self._is_past_threshold(by, self.estimate.unpaid)

    def _is_past_threshold(self, difference: Decimal, base: Decimal) -> bool:
        return is_significant(difference, base, self.terms.reconciliation_threshold)
