"""From a numerator and a denominator to the adjusted MLR, the verdict and the remittance.

Ratios stay exact fractions until the end, so no quotient's last digit can move a cent.
"""

from bisect import bisect_left
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Literal, NamedTuple

from mlr.engine.bands import widths_below
from mlr.engine.model import Months, Terms
from mlr.engine.rounding import ZERO, as_decimal, round_fraction
from mlr.engine.schema import CredibilityTable, CredibilityTables

CredibilityClass = Literal["non-credible", "partial", "full"]


class Assessment(NamedTuple):
    credibility_class: CredibilityClass
    credibility: Decimal
    unadjusted_mlr: Decimal | None = None
    adjusted_mlr: Decimal | None = None
    meets_standard: bool | None = None
    remittance: Decimal = ZERO


def interpolate(
    table: CredibilityTable, member_months: Months
) -> tuple[CredibilityClass, Fraction]:
    months = table.member_months
    if member_months < months[0]:
        return "non-credible", Fraction(0)
    if member_months > months[-1]:
        return "full", Fraction(0)
    upper = max(bisect_left(months, member_months), 1)
    share = Fraction(member_months - months[upper - 1]) / (months[upper] - months[upper - 1])
    start, end = Fraction(table.points[upper - 1]), Fraction(table.points[upper])
    return "partial", start + (end - start) * share


@lru_cache(maxsize=1024)
def _adjustment(
    table: CredibilityTable, member_months: Months, rounded: bool
) -> tuple[CredibilityClass, Fraction]:
    credibility_class, points = interpolate(table, member_months)
    return credibility_class, Fraction(round_fraction(points, 1)) if rounded else points


def credibility_of(
    member_months: Months, terms: Terms, tables: CredibilityTables
) -> tuple[CredibilityClass, Fraction]:
    table = getattr(tables, terms.credibility_table)
    return _adjustment(table, member_months, terms.round_credibility)


def tier_points(terms: Terms, adjusted: Fraction) -> list[Fraction]:
    """The points of shortfall that lie in each tier."""
    return widths_below([Fraction(tier.below) for tier in terms.tiers], adjusted)


def assess(
    numerator: Decimal,
    denominator: Decimal,
    member_months: Months,
    terms: Terms,
    tables: CredibilityTables,
) -> Assessment:
    credibility_class, points = credibility_of(member_months, terms, tables)
    if denominator <= 0:
        return Assessment(credibility_class, as_decimal(points))

    spent, revenue = Fraction(numerator), Fraction(denominator)
    unadjusted = spent * 100 / revenue
    adjusted = unadjusted + points
    if terms.round_mlr:
        adjusted = Fraction(round_fraction(adjusted, terms.mlr_places))

    meets, remittance = None, ZERO
    if terms.minimum_mlr is not None:
        minimum = Fraction(terms.minimum_mlr)
        meets = credibility_class == "non-credible" or adjusted >= minimum
        if not meets and terms.remittance == "shortfall":
            remittance = round_fraction((minimum - adjusted) * revenue / 100, 2)
        elif not meets and terms.remittance == "revenue_reset":
            remittance = max(ZERO, round_fraction(revenue - spent * 100 / (minimum - points), 2))
        elif not meets and terms.remittance == "tiers":
            covered = zip(terms.tiers, tier_points(terms, adjusted), strict=True)
            shared = sum((Fraction(tier.share) * width for tier, width in covered), Fraction(0))
            remittance = round_fraction(shared * revenue / 10_000, 2)
    return Assessment(
        credibility_class,
        as_decimal(points),
        as_decimal(unadjusted),
        as_decimal(adjusted),
        meets,
        remittance,
    )
