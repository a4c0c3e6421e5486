"""How far a plan is from the minimum MLR, and what a change in claims or premium would do."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

from mlr.engine import Entry, Line, Report, Result, Rulebook, Terms, compute
from mlr.engine.calculation import amount_of
from mlr.engine.standard import Assessment, assess

_MOST_CENTS = 10**17


@dataclass(frozen=True)
class Headroom:
    """To the cent, each by itself. For a plan that meets the minimum: how far claims can fall
    or premium rise. For one that misses it: how far claims must rise or premium fall.
    """

    meets: bool
    claims: Decimal
    premium: Decimal | None  # None where no premium would do


@dataclass(frozen=True)
class WhatIf:
    """Taxes and member months stay as they are."""

    rulebook: Rulebook
    terms: Terms
    result: Result
    report: Report | None = None  # with it, caps and settlements follow the change

    def after(
        self, claims: Decimal = Decimal(0), premium: Decimal = Decimal(0)
    ) -> Assessment | Result:
        result, rulebook = self.result, self.rulebook
        if self.report and (rulebook.caps or rulebook.settlements):
            entries = dict(self.report.lines)
            for part, change in (("claims", claims), ("premium", premium)):
                key = main_line(rulebook, part).key
                entries[key] = Entry(amount_of(entries, key) + change)
            return compute(rulebook, entries, self.terms, self.report.earlier)
        return assess(
            result.numerator + claims,
            result.denominator + premium,
            result.member_months,
            self.terms,
            self.rulebook.form.credibility,
        )

    @property
    def headroom(self) -> Headroom | None:
        """Searched for with the engine, so that every rounding term is obeyed."""
        meets = self.result.meets_standard
        if meets is None or self.result.credibility_class == "non-credible":
            return None
        if meets:
            # A profit share can take back all of a rise in premium.
            rise = _least(lambda rise: not self.after(premium=rise).meets_standard)
            return Headroom(
                True,
                _least(lambda cut: not self.after(claims=-cut).meets_standard) - _dollars(1),
                rise - _dollars(1) if rise < _dollars(_MOST_CENTS) else None,
            )
        cut = _least(lambda cut: self.after(premium=-cut).meets_standard is not False)
        return Headroom(
            False,
            _least(lambda rise: bool(self.after(claims=rise).meets_standard)),
            cut if cut < self.result.denominator else None,
        )


def main_line(rulebook: Rulebook, part: str) -> Line:
    """The part's first line that simply adds to it, such as paid claims or capitation."""
    adding = [x for x in rulebook.lines if x.part == part and x.counts and x.sign == 1]
    return min(adding, key=lambda x: bool(x.parent or x.cap or x.key in rulebook.computed))


def _dollars(cents: int) -> Decimal:
    return Decimal(cents).scaleb(-2)


def _least(is_enough: Callable[[Decimal], bool]) -> Decimal:
    return _dollars(bisect_left(range(_MOST_CENTS), True, key=lambda n: is_enough(_dollars(n))))
