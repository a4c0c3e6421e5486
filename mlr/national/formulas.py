"""Finds the terms under which the engine gives a published remittance."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import product

from msgspec.structs import replace

from mlr.engine import DEFAULT_RULEBOOK, Terms, Tier, load_rulebook
from mlr.engine.rounding import to_places
from mlr.engine.standard import Assessment, assess
from mlr.engine.terms import LOWEST_MINIMUM
from mlr.national.published import Published

# Numerator, denominator and remittance are each published in whole dollars.
REMITTANCE_TOLERANCE = Decimal(2)
# Kentucky's and West Virginia's, inferred from their figures. Tiers are never solved for:
# with a free share or step, some schedule would fit any amount.
SCHEDULES = (
    (Tier(Decimal(90), Decimal(75)), Tier(Decimal(86), Decimal(100))),
    (Tier(Decimal(88), Decimal(50)), Tier(Decimal(85), Decimal(100))),
)


@dataclass(frozen=True)
class Formula:
    name: str
    minimum: Decimal
    rounded_mlr: bool
    places: int = 1
    tiers: tuple[Tier, ...] = ()

    def __str__(self) -> str:
        words = f"{self.name.replace('_', ' ')} to {self.minimum.normalize():f}%"
        if self.tiers:
            words = f"tiers of {' and '.join(f'{t.share}% below {t.below}%' for t in self.tiers)}"
        if not self.rounded_mlr:
            return words
        return f"{words}, from the {'rounded MLR' if self.places == 1 else 'MLR to two decimals'}"


def assess_published(report: Published, terms: Terms) -> Assessment | None:
    numerator, denominator, months = report.numerator, report.denominator, report.member_months
    if numerator is None or months is None or denominator is None or denominator <= 0:
        return None
    tables = load_rulebook(DEFAULT_RULEBOOK).form.credibility
    return assess(numerator, denominator, months, terms, tables)


def find_formulas(reports: Sequence[Published]) -> list[Formula | None]:
    """The simplest that fits each report."""
    fits = [list(_fits(report)) for report in reports]
    tiered = defaultdict(set)
    for report, found in zip(reports, fits, strict=True):
        if found and found[0].tiers:
            tiered[_program_year(report)].add(found[0].minimum)
    return [
        next((each for each in found if _stands(each, tiered[_program_year(report)])), None)
        for report, found in zip(reports, fits, strict=True)
    ]


def implied_minimum(report: Published) -> Decimal | None:
    """The minimum at which the remittance would be a plain shortfall."""
    computed = assess_published(_with_months(report), Terms(credibility_table=report.table))
    if computed is None or computed.adjusted_mlr is None:
        return None
    assert report.denominator is not None
    return computed.adjusted_mlr + (report.remittance or 0) * 100 / report.denominator


def _program_year(report: Published) -> tuple[object, ...]:
    return report.state, report.program, report.eligibility_group, report.start, report.year


def _stands(formula: Formula, tiered_minimums: set[Decimal]) -> bool:
    """A shortfall from a rounded MLR meets some half percent by chance once in 5, or in 50.

    So it gives way to tiers that fit the program's other plans that year.
    """
    is_weak = formula.rounded_mlr and not formula.tiers
    return not (is_weak and tiered_minimums and formula.minimum not in tiered_minimums)


def _with_months(report: Published) -> Published:
    """With no member months, a published MLR that shows no credibility means a credible plan."""
    if report.member_months is not None or not report.numerator or not report.denominator:
        return report
    if not report.agrees_with(report.numerator * 100 / report.denominator):
        return report
    table = getattr(load_rulebook(DEFAULT_RULEBOOK).form.credibility, report.table)
    return dataclasses.replace(report, member_months=table.member_months[-1] + 1)


def _fits(report: Published) -> Iterator[Formula]:
    owed = report.remittance
    if not (report.numerator and report.denominator and owed) or not 0 < owed < report.denominator:
        return
    report = _with_months(report)
    roundings = [
        Terms(
            credibility_table=report.table,
            round_mlr=bool(places),
            mlr_places=places or 1,
            round_credibility=round_credibility,
        )
        for places, round_credibility in product((None, 1, 2), (True, False))
    ]
    solved = [terms for rounding in roundings for terms in _solved(report, rounding)]
    tiered = [
        replace(rounding, remittance="tiers", tiers=tiers, minimum_mlr=tiers[0].below)
        for rounding, tiers in product(roundings, SCHEDULES)
    ]
    for terms in solved + tiered:
        tried = assess_published(report, terms)
        if tried and tried.remittance and abs(tried.remittance - owed) <= REMITTANCE_TOLERANCE:
            assert terms.minimum_mlr is not None
            yield Formula(
                terms.remittance, terms.minimum_mlr, terms.round_mlr, terms.mlr_places, terms.tiers
            )


def _solved(report: Published, rounding: Terms) -> Iterator[Terms]:
    """The minimum is not published, so solve for it, and accept only a whole or half percent."""
    numerator, denominator, owed = report.numerator, report.denominator, report.remittance
    computed = assess_published(report, rounding)
    if not (numerator and denominator and owed and computed) or computed.adjusted_mlr is None:
        return
    implied = {
        "shortfall": computed.adjusted_mlr + owed * 100 / denominator,
        "revenue_reset": numerator * 100 / (denominator - owed) + computed.credibility,
    }
    for name, exact in implied.items():
        if LOWEST_MINIMUM <= (minimum := to_places(exact * 2, 0) / 2) <= 100:
            yield replace(rounding, minimum_mlr=minimum, remittance=name)
