"""The charts on offer. Each builds its table and a default alt text from the figures it draws."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal

from portal.charts.drawings import Bars, Histogram, Lines, LowWaterfall, Ranges, Scatter, Waterfall
from portal.charts.model import Chart, Number, Point, Reference, Series, Span, Step, Unit


def bar_chart(
    title: str,
    categories: Iterable[str],
    series: Iterable[Series],
    *,
    unit: Unit = Unit.DOLLARS,
    category_label: str = "Item",
    horizontal: bool = False,
    stacked: bool = False,
    reference: Reference | None = None,
    alt: str = "",
) -> Chart:
    """Several series stand side by side unless stacked. Long or many names read best horizontal."""
    drawing = Bars(tuple(map(str, categories)), tuple(series), unit, horizontal, stacked, reference)
    summary = _extremes(drawing.categories, drawing.series, unit)
    return Chart(
        title,
        alt or _describe("Bar chart", title, summary, reference, unit),
        (category_label, *(each.name for each in drawing.series)),
        _rows(drawing.categories, drawing.series, unit),
        drawing,
    )


def line_chart(
    title: str,
    x: Sequence[Number] | Sequence[str],
    series: Iterable[Series],
    *,
    unit: Unit = Unit.DOLLARS,
    x_unit: Unit = Unit.COUNT,
    x_label: str = "",
    y_label: str = "",
    reference: Reference | None = None,
    alt: str = "",
) -> Chart:
    """`x` holds numbers, placed to scale, or names such as years, spaced evenly."""
    drawing = Lines(tuple(x), tuple(series), unit, x_unit, x_label, y_label, reference)
    names = [value if isinstance(value, str) else x_unit.exact(value) for value in x]
    summary = _extremes(names, drawing.series, unit)
    return Chart(
        title,
        alt or _describe("Line chart", title, summary, reference, unit),
        (x_label or "Item", *(each.name for each in drawing.series)),
        _rows(names, drawing.series, unit),
        drawing,
    )


def histogram(
    title: str,
    values: Iterable[Number],
    *,
    unit: Unit = Unit.PERCENT,
    x_label: str = "",
    count_label: str = "Count",
    bins: int = 20,
    limits: tuple[Number, Number] | None = None,
    marked: Reference | None = None,
    alt: str = "",
) -> Chart:
    """At most about `bins` bins of a round width. Values beyond `limits` join the end bins."""
    exact = [Decimal(str(value)) for value in values]
    edges, counts = _bin(exact, bins, limits) if exact else ([], [])
    names = [
        f"{unit.exact(edges[index])} to under {unit.exact(edges[index + 1])}"
        for index in range(len(counts))
    ]
    if exact and min(exact) < edges[0]:
        names[0] = f"Under {unit.exact(edges[1])}"
    if exact and max(exact) >= edges[-1]:
        names[-1] = f"{unit.exact(edges[-2])} or more"
    summary = ""
    if exact:
        fullest = counts.index(max(counts))
        summary = f"{counts[fullest]:,} of {len(exact):,} fall in the range {names[fullest]}."
    return Chart(
        title,
        alt or _describe("Histogram", title, summary, marked, unit),
        (x_label or "Range", count_label),
        _rows(names, [Series(count_label, counts)], Unit.COUNT),
        Histogram(tuple(map(float, edges)), tuple(counts), unit, x_label, count_label, marked),
    )


def scatter_chart(
    title: str,
    points: Iterable[Point],
    *,
    x_label: str,
    y_label: str,
    x_unit: Unit = Unit.COUNT,
    y_unit: Unit = Unit.PERCENT,
    point_label: str = "Item",
    reference: Reference | None = None,
    alt: str = "",
) -> Chart:
    """Up to 12 points are named in the picture. The reference is a level of y."""
    drawing = Scatter(tuple(points), x_unit, y_unit, x_label, y_label, reference)
    names = [f"{p.label} ({p.group})" if p.group else p.label for p in drawing.points]
    summary = _extremes(names, [Series(y_label, [p.y for p in drawing.points])], y_unit)
    return Chart(
        title,
        alt or _describe("Scatter chart", title, summary, reference, y_unit),
        (point_label, x_label, y_label),
        tuple(
            (name, x_unit.exact(point.x), y_unit.exact(point.y))
            for name, point in zip(names, drawing.points, strict=True)
        ),
        drawing,
    )


def waterfall(
    title: str,
    steps: Iterable[Step],
    *,
    unit: Unit = Unit.DOLLARS,
    reference: Reference | None = None,
    alt: str = "",
    low: bool = False,
) -> Chart:
    """Each change floats from the level that the step before it reached."""
    steps = tuple(steps)
    levels, level = [], Decimal(0)
    for step in steps:
        level = Decimal(str(step.amount)) + (0 if step.total else level)
        levels.append(level)
    summary = "; ".join(f"{step.label} {unit.brief(step.amount)}" for step in steps)
    return Chart(
        title,
        alt or _describe("Waterfall chart", title, summary and f"{summary}.", reference, unit),
        ("Step", "Amount", "Running total"),
        tuple(
            (step.label, unit.exact(step.amount), unit.exact(reached))
            for step, reached in zip(steps, levels, strict=True)
        ),
        (LowWaterfall if low else Waterfall)(steps, tuple(levels), unit, reference),
    )


def range_chart(
    title: str,
    spans: Iterable[Span],
    *,
    unit: Unit = Unit.DOLLARS,
    range_label: str = "Range",
    alt: str = "",
) -> Chart:
    """Figures on one scale, each on a row of its own. The scale need not start at zero."""
    spans = tuple(spans)
    rows = tuple((s.label, *map(unit.exact, (s.value, s.low, s.high))) for s in spans)
    summary = " ".join(
        f"{label}: {value}." if span.low is None else f"{label}: {value}, from {low} to {high}."
        for span, (label, value, low, high) in zip(spans, rows, strict=True)
    )
    return Chart(
        title,
        alt or _describe("Range chart", title, summary, None, unit),
        ("Item", "Amount", "Low", "High"),
        rows,
        Ranges(spans, unit, range_label),
    )


def _bin(
    values: list[Decimal], bins: int, limits: tuple[Number, Number] | None
) -> tuple[list[Decimal], list[int]]:
    low, high = min(values), max(values)
    if limits:
        floor, ceiling = (Decimal(str(limit)) for limit in limits)
        low, high = (min(max(end, floor), ceiling) for end in (low, high))
    rough = (high - low) / bins or Decimal(1)
    power = Decimal(1).scaleb(rough.adjusted())
    width = next(power * step for step in (1, 2, 5, 10) if power * step >= rough)
    first, last = math.floor(low / width), math.floor(high / width)
    tally = Counter(min(max(math.floor(value / width), first), last) for value in values)
    edges = [index * width for index in range(first, last + 2)]
    return edges, [tally[index] for index in range(first, last + 1)]


def _rows(
    names: Sequence[str], series: Sequence[Series], unit: Unit
) -> tuple[tuple[str, ...], ...]:
    columns = ([unit.exact(value) for value in each.values] for each in series)
    return tuple(zip(names, *columns, strict=True))


def _extremes(names: Sequence[str], series: Sequence[Series], unit: Unit) -> str:
    sentences = []
    for each in series[:4]:
        known = [pair for pair in zip(each.values, names, strict=True) if pair[0] is not None]
        if known:
            (low, lowest), (high, highest) = min(known), max(known)
            sentences.append(
                f"{each.name} runs from {unit.exact(low)} ({lowest}) "
                f"to {unit.exact(high)} ({highest})."
            )
    return " ".join(sentences)


def _describe(kind: str, title: str, summary: str, reference: Reference | None, unit: Unit) -> str:
    line = f" {reference.label}: {unit.exact(reference.value)}." if reference else ""
    return f"{kind}: {title}. {summary or 'There are no figures.'}{line}"
