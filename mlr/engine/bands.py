"""Marginal bands, which tiers, settlements and risk corridors all share."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TypeVar

Exact = TypeVar("Exact", Decimal, Fraction)


def widths(starts: Sequence[Exact], reach: Exact) -> list[Exact]:
    """How much of each band `reach` covers. The starts rise, and each band ends at the next."""
    ends = list(starts[1:])
    ends.append(reach)
    return [max(min(reach, end), start) - start for start, end in zip(starts, ends, strict=False)]


def widths_below(starts: Sequence[Exact], reach: Exact) -> list[Exact]:
    """The same for bands that run downward, from starts that fall."""
    return widths([-start for start in starts], -reach)
