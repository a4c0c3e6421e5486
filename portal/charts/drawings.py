"""How each kind of chart is laid on a pair of matplotlib axes."""

import math
from dataclasses import dataclass
from itertools import cycle
from typing import Any

from portal.charts.axes import (
    add_legend,
    draw_reference,
    frame_bars,
    label_at_edge,
    name_ticks,
    printable,
    scale,
    wrap,
)
from portal.charts.model import Number, Point, Reference, Series, Span, Step, Unit
from portal.charts.style import AMBER, BLUE, GREY, NAVY, PALE, RED, TEAL

# Each series differs by pattern, dash and marker too, for colour-blind readers and grey printers.
_COLOURS = (BLUE, AMBER, TEAL, NAVY, RED, GREY)
_HATCHES = ("", "///", "..", "\\\\\\", "xxx", "---")
_DASHES = ("-", (0, (5, 2)), (0, (1, 1.5)), (0, (6, 2, 1, 2)), (0, (9, 3)), (0, (3, 1, 1, 1, 1, 1)))
_MARKERS = "os^Dvp"
_LABEL_BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 0.8}


@dataclass(frozen=True)
class Bars:
    categories: tuple[str, ...]
    series: tuple[Series, ...]
    unit: Unit
    horizontal: bool
    stacked: bool
    reference: Reference | None

    @property
    def lanes(self) -> int:
        return 1 if self.stacked else max(len(self.series), 1)

    @property
    def height(self) -> float:
        if not self.horizontal:
            return 3.2
        return 0.95 + len(self.categories) * (0.13 + 0.19 * self.lanes)

    def draw(self, axes: Any) -> None:
        count = len(self.categories)
        thickness = (0.72 if self.horizontal or count > 3 else 0.5) / self.lanes
        labelled = not self.stacked and (self.horizontal or count * self.lanes <= 12)
        above, below = [0.0] * count, [0.0] * count
        plot = axes.barh if self.horizontal else axes.bar
        legend = []
        styles = zip(self.series, cycle(_COLOURS), cycle(_HATCHES))
        for lane, (series, colour, hatch) in enumerate(styles):
            shift = 0 if self.stacked else (lane - (self.lanes - 1) / 2) * thickness
            lengths = [float(value or 0) for value in series.values]
            starts = [0.0] * count
            if self.stacked:
                for index, length in enumerate(lengths):
                    pile = above if length >= 0 else below
                    starts[index] = pile[index]
                    pile[index] += length
            places = [index + shift for index in range(count)]
            shape = (places, lengths, thickness, starts)
            bars = plot(*shape, color=colour, edgecolor="white")
            key = (bars[0],) if count else ()
            if hatch and count:
                # A pattern that carried the fill too would show seams between its tiles in a PDF.
                key += (plot(*shape, fill=False, hatch=hatch, edgecolor="#ffffffa0")[0],)
            if labelled:
                texts = ["" if value is None else self.unit.brief(value) for value in series.values]
                if self.reference:
                    label_at_edge(axes, places, texts, horizontal=self.horizontal)
                else:
                    axes.bar_label(bars, texts, padding=3, fontsize=8.5, bbox=_LABEL_BACKING)
            if len(self.series) > 1 and count:
                legend.append((key, series.name))
        frame_bars(axes, self.categories, self.unit, horizontal=self.horizontal)
        if self.reference:
            axes.margins(**{"x" if self.horizontal else "y": 0.03})
        add_legend(
            axes, legend + draw_reference(axes, self.reference, self.unit, upright=self.horizontal)
        )


@dataclass(frozen=True)
class Lines:
    x: tuple[Any, ...]  # all numbers, or all names
    series: tuple[Series, ...]
    unit: Unit
    x_unit: Unit
    x_label: str
    y_label: str
    reference: Reference | None
    height = 3.3

    def draw(self, axes: Any) -> None:
        named = any(isinstance(value, str) for value in self.x)
        places = range(len(self.x)) if named else [float(value) for value in self.x]
        legend = []
        for series, colour, dash, marker in zip(
            self.series, cycle(_COLOURS), cycle(_DASHES), cycle(_MARKERS)
        ):
            (line,) = axes.plot(
                places,
                [math.nan if value is None else float(value) for value in series.values],
                color=colour,
                linestyle=dash,
                linewidth=1.8,
                marker=marker,
                markersize=4.5,
                markevery=max(1, len(self.x) // 12),
            )
            if len(self.series) > 1:
                legend.append((line, series.name))
        if named:
            name_ticks(axes.xaxis, [str(value) for value in self.x], upright=False)
        else:
            scale(axes.xaxis, self.x_unit, grid=False)
        scale(axes.yaxis, self.unit)
        axes.set(xlabel=printable(self.x_label), ylabel=printable(self.y_label))
        axes.spines["left"].set_visible(False)
        legend += draw_reference(axes, self.reference, self.unit, upright=False)
        low, high = axes.get_ylim()
        if low < 0 < high:
            axes.axhline(0, color=GREY, linewidth=0.8, zorder=1)
        add_legend(axes, legend)


@dataclass(frozen=True)
class Histogram:
    edges: tuple[float, ...]
    counts: tuple[int, ...]
    unit: Unit
    x_label: str
    count_label: str
    marked: Reference | None
    height = 3.0

    def draw(self, axes: Any) -> None:
        if self.counts:
            width = self.edges[1] - self.edges[0]
            axes.bar(
                self.edges[:-1], self.counts, width, align="edge", color=BLUE, edgecolor="white"
            )
        scale(axes.xaxis, self.unit, grid=False)
        scale(axes.yaxis, Unit.COUNT)
        axes.set(xlabel=printable(self.x_label), ylabel=printable(self.count_label))
        axes.spines["left"].set_visible(False)
        add_legend(axes, draw_reference(axes, self.marked, self.unit, upright=True))


@dataclass(frozen=True)
class Scatter:
    points: tuple[Point, ...]
    x_unit: Unit
    y_unit: Unit
    x_label: str
    y_label: str
    reference: Reference | None
    height = 3.6

    def draw(self, axes: Any) -> None:
        groups: dict[str, list[Point]] = {}
        for point in self.points:
            groups.setdefault(point.group, []).append(point)
        crowded = len(self.points) > 150
        legend = []
        for (name, points), colour, marker in zip(groups.items(), cycle(_COLOURS), cycle(_MARKERS)):
            (dots,) = axes.plot(
                [float(point.x) for point in points],
                [float(point.y) for point in points],
                linestyle="none",
                color=colour,
                marker=marker,
                markersize=3.5 if crowded else 6,
                markeredgewidth=0,
                alpha=0.55 if crowded else 0.9,
            )
            if len(groups) > 1:
                legend.append((dots, name))
        if len(self.points) <= 12:
            axes.margins(0.12)
            for point in self.points:
                axes.annotate(
                    wrap(point.label, 24, lines=1),
                    (float(point.x), float(point.y)),
                    xytext=(0, 6),
                    textcoords="offset points",
                    ha="center",
                    fontsize=8.5,
                )
        scale(axes.xaxis, self.x_unit)
        scale(axes.yaxis, self.y_unit)
        axes.set(xlabel=printable(self.x_label), ylabel=printable(self.y_label))
        add_legend(axes, legend + draw_reference(axes, self.reference, self.y_unit, upright=False))


@dataclass(frozen=True)
class Waterfall:
    steps: tuple[Step, ...]
    levels: tuple[Number, ...]
    unit: Unit
    reference: Reference | None
    height = 3.2

    def draw(self, axes: Any) -> None:
        for place, (step, level) in enumerate(zip(self.steps, self.levels, strict=True)):
            amount, end = float(step.amount), float(level)
            colour = NAVY if step.total else TEAL if amount > 0 else BLUE
            if step.total and amount < 0:
                colour = RED
            bar = axes.bar(place, amount, 0.62, end - amount, color=colour)
            bar[0].sticky_edges.y[:] = [0]
            sign = "+" if amount > 0 and not step.total else ""
            axes.annotate(
                sign + self.unit.brief(step.amount),
                (place, max(end, end - amount)),
                xytext=(0, 4),
                textcoords="offset points",
                ha="center",
                fontsize=9,
                fontweight="bold" if step.total else "normal",
                bbox=_LABEL_BACKING,
            )
            if place + 1 < len(self.steps):
                axes.plot([place + 0.31, place + 0.69], [end, end], color=GREY, linewidth=0.8)
        frame_bars(axes, [step.label for step in self.steps], self.unit, horizontal=False)
        add_legend(axes, draw_reference(axes, self.reference, self.unit, upright=False))


@dataclass(frozen=True)
class LowWaterfall(Waterfall):
    """For a few steps with short names, in every report. Set margins save measuring its text."""

    height = 2.2
    margins = (0.005, 0.185, 0.99, 0.69)

    def draw(self, axes: Any) -> None:
        super().draw(axes)
        axes.yaxis.set_visible(False)  # each bar has its figure


@dataclass(frozen=True)
class Ranges:
    spans: tuple[Span, ...]
    unit: Unit
    range_label: str

    @property
    def height(self) -> float:
        return 0.9 + 0.5 * len(self.spans)

    def draw(self, axes: Any) -> None:
        legend = []
        for place, span in enumerate(self.spans):
            if span.low is not None and span.high is not None:
                ends = (float(span.low), float(span.high))
                (band,) = axes.plot(ends, (place, place), color=PALE, lw=11, solid_capstyle="butt")
                legend = [(band, self.range_label)]
            colour, marker = (AMBER, "D") if span.low is None else (BLUE, "o")
            axes.plot(float(span.value), place, marker, color=colour, markersize=7)
            axes.annotate(
                self.unit.brief(span.value),
                (float(span.value), place),
                xytext=(0, 8),
                textcoords="offset points",
                ha="center",
                fontsize=8.5,
            )
        name_ticks(axes.yaxis, [span.label for span in self.spans], upright=True)
        scale(axes.xaxis, self.unit)
        axes.set_ylim(len(self.spans) - 0.5, -0.7)
        axes.margins(x=0.15)
        axes.spines[["left", "bottom"]].set_visible(False)
        add_legend(axes, legend)
