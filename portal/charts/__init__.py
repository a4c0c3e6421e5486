"""Charts drawn on the server as SVG, each with its table, for page and PDF alike."""

from portal.charts.kinds import (
    bar_chart,
    histogram,
    line_chart,
    range_chart,
    scatter_chart,
    waterfall,
)
from portal.charts.model import Chart, Point, Reference, Series, Span, Step, Unit

__all__ = [
    "Chart",
    "Point",
    "Reference",
    "Series",
    "Span",
    "Step",
    "Unit",
    "bar_chart",
    "histogram",
    "line_chart",
    "range_chart",
    "scatter_chart",
    "waterfall",
]
