"""A corridor: marginal shares of the gap between actual costs and a target."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import zip_longest
from typing import Literal

from msgspec import Struct

from analyses.figures import (
    HUNDRED,
    ZERO,
    Invalid,
    Money,
    Percent,
    cents,
    cents_that_add_up,
    percent,
    plain,
    require_not_negative,
    require_positive,
)
from mlr.engine.bands import widths as widths_of

MOST_BANDS = 10
HIGHEST_THRESHOLD = 1_000


class Band(Struct, frozen=True):
    """The payer takes `share` percent of what lies beyond `above` percent, up to the next band."""

    above: Percent
    share: Percent


class Corridor(Struct, frozen=True, kw_only=True):
    """A gain share is a corridor with no loss bands."""

    loss_bands: tuple[Band, ...] = ()
    gain_bands: tuple[Band, ...] = ()

    def __post_init__(self) -> None:
        require_sound("loss_bands", self.loss_bands)
        require_sound("gain_bands", self.gain_bands)
        if not self.loss_bands and not self.gain_bands:
            raise Invalid("gain_bands", "Enter at least one gain band or loss band.")

    def amount(self, actual: Decimal, target: Decimal, base: Decimal) -> Decimal:
        """Unrounded, for callers that go on computing with it."""
        sign, bands = self.side(actual, target)
        widths = _widths(bands, abs(actual - target), base)
        shared = sum((w * band.share for w, band in zip(widths, bands, strict=True)), ZERO)
        return sign * shared / HUNDRED

    def side(self, actual: Decimal, target: Decimal) -> tuple[int, tuple[Band, ...]]:
        return (1, self.loss_bands) if actual >= target else (-1, self.gain_bands)


class BandsInputs(Corridor, frozen=True, kw_only=True):
    target: Money
    actual: Money
    base: Money | None = None  # what the thresholds are percents of; the target when None

    def __post_init__(self) -> None:
        require_positive("target", self.target)
        require_not_negative("actual", self.actual)
        require_positive("base", self.base)
        super().__post_init__()


class BandPart(Struct, frozen=True, kw_only=True):
    above: Decimal
    up_to: Decimal | None
    share: Decimal
    within: Decimal  # the part of the gain or loss that falls in this band
    amount: Decimal


class Settlement(Struct, frozen=True, kw_only=True):
    target: Decimal
    actual: Decimal
    base: Decimal
    ratio: Decimal | None
    outcome: Literal["loss", "gain", "on target"]
    difference: Decimal  # actual less target
    corridor: Decimal
    retained: Decimal  # the part of the gain or loss that stays with the plan
    bands: tuple[BandPart, ...]


def require_sound(field: str, bands: Sequence[Band]) -> None:
    if len(bands) > MOST_BANDS:
        raise Invalid(field, f"Enter at most {MOST_BANDS} bands.")
    for number, band in enumerate(bands, 1):
        if not 0 <= band.share <= 100:
            raise Invalid(
                field, f"Band {number} has a share of {plain(band.share)}%. Enter 0% to 100%."
            )
        if band.above < 0:
            raise Invalid(
                field, f"Band {number} starts below zero. Enter its distance from target."
            )
        if band.above > HIGHEST_THRESHOLD:
            raise Invalid(
                field, f"Band {number} starts beyond {HIGHEST_THRESHOLD:,}%. Enter a percent."
            )
        if number > 1 and band.above <= (before := bands[number - 2].above):
            raise Invalid(
                field,
                f"Band {number} is out of order: it starts at {plain(band.above)}%, and band "
                f"{number - 1} at {plain(before)}%. List the bands from the lowest threshold up.",
            )


def settle(
    corridor: Corridor, *, actual: Decimal, target: Decimal, base: Decimal | None = None
) -> Settlement:
    """Band by band. The stretch before the first threshold is listed too, with no share."""
    base = target if base is None else base
    difference = actual - target
    sign, bands = corridor.side(actual, target)
    if not bands or bands[0].above:
        bands = (Band(ZERO, ZERO), *bands)
    widths = _widths(bands, abs(difference), base)
    amounts = cents_that_add_up(
        sign * width * band.share / HUNDRED for width, band in zip(widths, bands, strict=True)
    )
    ends = [band.above for band in bands[1:]]
    total = sum(amounts, ZERO)
    return Settlement(
        target=cents(target),
        actual=cents(actual),
        base=cents(base),
        ratio=percent(actual, target),
        outcome="loss" if difference > 0 else "gain" if difference else "on target",
        difference=cents(difference),
        corridor=total,
        retained=cents(abs(difference)) - abs(total),
        bands=tuple(
            BandPart(above=band.above, up_to=end, share=band.share, within=within, amount=amount)
            for band, end, within, amount in zip_longest(
                bands, ends, cents_that_add_up(widths), amounts
            )
        ),
    )


def settle_bands(inputs: BandsInputs) -> Settlement:
    return settle(inputs, actual=inputs.actual, target=inputs.target, base=inputs.base)


def _widths(bands: Sequence[Band], gap: Decimal, base: Decimal) -> list[Decimal]:
    """How much of the gap lies in each band."""
    return widths_of([band.above * base / HUNDRED for band in bands], gap)
