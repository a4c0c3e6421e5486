"""Development factors, and Mack's (1993) standard error, for one category's running totals."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from mlr.reserves.calculator.triangle import ZERO

ONE = Decimal(1)
Cumulative = Sequence[Sequence[Decimal]]


@dataclass(frozen=True)
class Development:
    """Each list has an item for each step from one lag to the next."""

    factors: list[Decimal]
    volumes: list[Decimal]  # each factor's divisor
    variances: list[Decimal] | None  # None if the first step was seen only once
    tail: Decimal

    def to_ultimate(self) -> list[Decimal]:
        """For each lag, the product of the later factors."""
        products = [self.tail]
        for factor in reversed(self.factors):
            products.append(products[-1] * factor)
        return products[::-1]


def develop(rows: Cumulative, last: int | None = None, tail: Decimal = ONE) -> Development:
    factors, volumes = [], []
    variances: list[Decimal] = []
    is_measured = False
    for lag in range(len(rows[0]) - 1):
        pairs = [(row[lag], row[lag + 1]) for row in rows if len(row) > lag + 1]
        pairs = pairs[-last:] if last else pairs
        volume = sum((this for this, _ in pairs), ZERO)
        factor = sum((following for _, following in pairs), ZERO) / volume if volume else ONE
        # Mack's variance is in proportion to what has been paid, so it needs that above zero.
        squares = [(after - factor * this) ** 2 / this for this, after in pairs if this > 0]
        if len(squares) > 1:
            variances.append(sum(squares, ZERO) / (len(squares) - 1))
            is_measured = True
        else:
            variances.append(_extrapolated(variances))
        factors.append(factor)
        volumes.append(volume)
    return Development(factors, volumes, variances if is_measured else None, tail)


def _extrapolated(earlier: list[Decimal]) -> Decimal:
    """Mack's rule for a step that was seen only once."""
    if len(earlier) < 2:
        return earlier[-1] if earlier else ZERO
    before, latest = earlier[-2:]
    return min(latest**2 / before, before, latest) if before else ZERO


def squared_error(development: Development, rows: Iterable[Sequence[Decimal]]) -> Decimal | None:
    """Of the sum of these periods' unpaid claims. They share factors, so errors go together."""
    if development.variances is None:
        return None
    joining = {len(row) - 1: row[-1] for row in rows}
    error = total = size = ZERO
    steps = zip(development.factors, development.volumes, development.variances, strict=True)
    for lag, (factor, volume, variance) in enumerate(steps):
        total += joining.get(lag, ZERO)
        size += abs(joining.get(lag, ZERO))
        of_the_factor = total**2 / abs(volume) if volume else ZERO
        error = error * factor**2 + variance * (size + of_the_factor)
        total, size = total * factor, size * abs(factor)
    return error * development.tail**2
