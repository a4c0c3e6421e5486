"""What goes into a chart, and the chart that comes out."""

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import ROUND_HALF_UP, Decimal
from enum import Enum

from portal.charts.rendering import svg_of
from portal.charts.style import Drawing

Number = Decimal | float | int


class Unit(Enum):
    """How figures are written: prefix, decimal places and suffix. Percents are given as 85.0."""

    DOLLARS = ("$", 0, "")
    CENTS = ("$", 2, "")
    PERCENT = ("", 1, "%")
    COUNT = ("", 0, "")
    TENTHS = ("", 1, "")
    FACTOR = ("", 3, "")
    FINE_PERCENT = ("", 2, "%")
    FINE_FACTOR = ("", 4, "")
    SHARE = ("", 9, "")

    def exact(self, value: Number | None) -> str:
        """The figure as a table shows it."""
        if value is None:
            return "—"
        places = self.value[1]
        rounded = Decimal(str(value)).quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)
        return self._dress(f"{abs(rounded):,f}", negative=rounded < 0)

    def brief(self, value: Number) -> str:
        """The figure as a bar's label shows it: $12.3M."""
        for size, letter in _MAGNITUDES:
            if abs(float(value)) >= max(size, 10_000) and self.value[2] != "%":
                return self._dress(f"{abs(float(value)) / size:,.1f}{letter}", negative=value < 0)
        return self.exact(value)

    def tick(self, value: float) -> str:
        """A round figure on an axis, with no trailing zeros."""
        value = round(value, 9)
        for size, letter in _MAGNITUDES:
            if abs(value) >= size and self.value[2] != "%":
                return self._dress(f"{abs(value) / size:,g}{letter}", negative=value < 0)
        return self._dress(f"{abs(value):,g}", negative=value < 0)

    def _dress(self, digits: str, *, negative: bool) -> str:
        prefix, _, suffix = self.value
        return f"{'−' if negative else ''}{prefix}{digits}{suffix}"


_MAGNITUDES: tuple[tuple[int, str], ...] = ((10**12, "T"), (10**9, "B"), (10**6, "M"), (10**3, "K"))


@dataclass(frozen=True)
class Series:
    """One value for each category. None leaves a gap."""

    name: str
    values: Sequence[Number | None]

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", tuple(self.values))


@dataclass(frozen=True)
class Reference:
    """A line across a chart, such as the minimum MLR."""

    label: str
    value: Number


@dataclass(frozen=True)
class Point:
    label: str
    x: Number
    y: Number
    group: str = ""


@dataclass(frozen=True)
class Span:
    """A figure, with the range around it if it has one."""

    label: str
    value: Number
    low: Number | None = None
    high: Number | None = None


@dataclass(frozen=True)
class Step:
    """A waterfall's bar: a signed change, or a total that stands on zero and resets the level."""

    label: str
    amount: Number
    total: bool = False


@dataclass(frozen=True)
class Chart:
    """A picture and the same figures as a table. The picture is drawn when first asked for."""

    title: str
    alt: str
    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    drawing: Drawing = field(repr=False)

    @property
    def svg(self) -> str:
        return svg_of(self.drawing)

    @property
    def data_uri(self) -> str:
        return f"data:image/svg+xml;base64,{b64encode(self.svg.encode()).decode()}"
