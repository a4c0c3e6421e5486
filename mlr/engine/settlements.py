"""A state's own MLR, profit sharing, ceilings and pooled years: one ratio, shared out in bands."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from mlr.engine.bands import widths, widths_below
from mlr.engine.display import format_percent
from mlr.engine.model import Earlier, Months, Settled, Step, Terms, as_months
from mlr.engine.rounding import ZERO, as_decimal, cents, round_fraction
from mlr.engine.rulebook import Rulebook
from mlr.engine.schema import Band, Settlement, Weights
from mlr.engine.standard import credibility_of

Figures = Mapping[str, Decimal]


def weigh(weights: Weights, figures: Figures) -> Decimal:
    """The weighted sum, rounded to cents once."""
    return cents(sum((weight * figures.get(name, ZERO) for name, weight in weights.items()), ZERO))


def start_of(band: Band) -> Decimal:
    return (band.below if band.above is None else band.above) or Decimal(0)


class _Scale:
    """A settlement's bands, in the order in which a ratio reaches them."""

    def __init__(self, bands: tuple[Band, ...]) -> None:
        downward = bands[0].above is None
        self.measure = widths_below if downward else widths
        self.bands = sorted(bands, key=start_of, reverse=downward)
        self.starts = [Fraction(start_of(band)) for band in self.bands]
        self.rates = [Fraction(band.share) / 10_000 for band in self.bands]
        starts = [format_percent(start_of(band)) for band in self.bands]
        self.labels = [f"From {start} to {end}" for start, end in pairwise(starts)]
        self.labels.append(f"{'Below' if downward else 'Above'} {starts[-1]}")
        self.reasons = [
            f"{'The state' if band.share < 0 else 'The plan'} pays "
            f"{format_percent(abs(band.share))} of what falls in this band"
            for band in self.bands
        ]


_scale = lru_cache(maxsize=256)(_Scale)


def bands_in_order(rule: Settlement) -> list[Band]:
    return list(_scale(rule.bands).bands)


def band_labels(rule: Settlement) -> list[str]:
    return list(_scale(rule.bands).labels)


def shares(rule: Settlement, ratio: Fraction) -> list[Fraction]:
    """What each band takes at this ratio, as a part of the base."""
    scale = _scale(rule.bands)
    covered = scale.measure(scale.starts, ratio)
    return [width and width * rate for rate, width in zip(scale.rates, covered, strict=True)]


def settle(
    rulebook: Rulebook,
    rule: Settlement,
    figures: Figures,
    member_months: Months,
    terms: Terms,
    earlier: Sequence[Earlier] = (),
) -> Settled:
    own_amount, own_base = weigh(rule.amount, figures), weigh(rule.base, figures)
    amount = own_amount + sum(year.amount for year in earlier)
    base = own_base + sum(year.base for year in earlier)
    months = as_months(member_months + sum(year.member_months for year in earlier))
    credible, points = True, Fraction(0)
    if rule.credibility:
        standing, points = credibility_of(months, terms, rulebook.form.credibility)
        credible = standing != "non-credible"

    ratio = Fraction(amount) * 100 / Fraction(base) + points if base > 0 else None
    if ratio is None or not credible:
        reason = "The base is not above 0" if ratio is None else "The plan is non-credible"
        owing = [Step("none", "", "Nothing is owed", rule.cite, ZERO, ZERO, reason)]
    else:
        owing = list(_band_steps(rule, ratio, base))
        if paid := sum(year.owed for year in earlier):
            owing.append(_deduction(rule, sum((s.contribution for s in owing), ZERO), paid))
    return Settled(
        key=rule.key,
        label=rule.label,
        cite=rule.cite,
        amount=amount,
        base=base,
        member_months=months,
        credibility=as_decimal(points),
        ratio=None if ratio is None else as_decimal(ratio),
        owed=sum((step.contribution for step in owing), ZERO),
        own_amount=own_amount,
        own_base=own_base,
        feeds=rule.feeds,
        trace={
            "amount": (*_sum_steps(rulebook, rule.amount, figures), *_years(earlier, "amount")),
            "base": (*_sum_steps(rulebook, rule.base, figures), *_years(earlier, "base")),
            "owed": tuple(owing),
        },
    )


def _sum_steps(rulebook: Rulebook, weights: Weights, figures: Figures) -> Iterator[Step]:
    """The running sum is what is rounded, so the steps add up to the total."""
    exact = shown = ZERO
    for name, weight in weights.items():
        figure = figures.get(name, ZERO)
        exact += weight * figure
        before, shown = shown, cents(exact)
        reason = "Added" if weight == 1 else "Deducted" if weight == -1 else f"× {weight:f}"
        yield Step(name, "", rulebook.label_of(name), "", figure, shown - before, reason)


def _years(earlier: Sequence[Earlier], name: str) -> Iterator[Step]:
    for number, year in enumerate(earlier, 1):
        figure, label = getattr(year, name), year.label or f"Earlier year {number}"
        yield Step(f"earlier.{number}", "", label, "", figure, figure, "Pooled with this year")


def _band_steps(rule: Settlement, ratio: Fraction, base: Decimal) -> Iterator[Step]:
    exact, shown, whole = Fraction(0), ZERO, Fraction(base)
    scale = _scale(rule.bands)
    each = zip(scale.labels, scale.reasons, shares(rule, ratio), strict=True)
    for number, (label, reason, share) in enumerate(each, 1):
        before = shown
        if share:
            exact += share
            shown = round_fraction(exact * whole, 2)
        yield Step(f"band.{number}", "", label, rule.cite, shown - before, shown - before, reason)


def _deduction(rule: Settlement, pooled: Decimal, paid: Decimal) -> Step:
    """A deduction never turns a debt of one side into a debt of the other."""
    left = max(pooled - paid, ZERO) if pooled > 0 else min(pooled - min(paid, ZERO), ZERO)
    label, reason = "Owed for the earlier years", "Deducted, but not past 0"
    return Step("earlier_owed", "", label, rule.cite, paid, left - pooled, reason)
