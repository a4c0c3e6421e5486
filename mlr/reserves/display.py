"""An estimate as pages, the PDF and the workbook show it."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from mlr.engine import Result, Rulebook, format_mlr
from mlr.reserves.calculator.estimates import Estimate, Method
from mlr.reserves.calculator.triangle import ZERO, Triangle
from mlr.reserves.evidence import Evidence
from mlr.reserves.filed import Comparison
from portal import figures
from portal.charts import Chart, Series, Span, Unit, line_chart, range_chart
from portal.exports import Column, Table

PERIODS_SHOWN = 60
LAGS_SHOWN = 24
MOST_CURVES = 6
# A cell is one shade darker for each of these shares of the largest that it reaches.
SHADES = tuple(map(Decimal, ("0.001", "0.01", "0.05", "0.2", "0.5")))


def method_in_words(method: Method, triangle: Triangle) -> str:
    name = triangle.period_name
    words = f"Chain ladder on {f'the last {method.last}' if method.last else 'all'} {name}s, with "
    words += "no tail." if method.tail == 1 else f"a tail of {method.tail:f}."
    if method.per_member:
        trend = "a fitted trend" if method.trend is None else f"a trend of {method.trend:f}% a year"
        words += f" A {name} under 50% complete uses a cost per member month, with {trend}."
    return words


class Effect(NamedTuple):
    label: str
    filed: str
    estimated: str
    difference: str


def effects(compared: Comparison) -> list[Effect]:
    def money(label: str, filed: Decimal, estimated: Decimal) -> Effect:
        return Effect(label, *map(figures.dollars, (filed, estimated, estimated - filed)))

    if compared.reserve is None:
        return []
    before, after = compared.result, compared.at_estimate
    points = figures.BLANK
    if before.adjusted_mlr is not None and after.adjusted_mlr is not None:
        points = f"{figures.number(after.adjusted_mlr - before.adjusted_mlr, 2)} points"
    return [
        money("Claim reserve", compared.reserve, compared.estimate.unpaid),
        Effect("Adjusted MLR", mlr_of(before), mlr_of(after), points),
        money("Remittance", before.remittance, after.remittance),
        *(
            money(was.label, was.owed, now.owed)
            for was, now in zip(before.settlements, after.settlements, strict=False)
        ),
    ]


def mlr_of(result: Result) -> str:
    return format_mlr(result.adjusted_mlr, result.minimum_mlr)


@dataclass(frozen=True)
class Shown:
    evidence: Evidence
    compared: Comparison | None  # None until the plan has submitted

    @property
    def reserve(self) -> Decimal | None:
        return self.compared.reserve if self.compared else None

    @property
    def estimate(self) -> Estimate:
        return self.evidence.estimate

    @property
    def method(self) -> str:
        return method_in_words(self.evidence.method, self.evidence.triangle)

    @cached_property
    def effects(self) -> list[Effect]:
        return effects(self.compared) if self.compared else []

    @property
    def verdict(self) -> tuple[str, str]:
        """Words, and the colour of their tag."""
        if self.compared is None or self.reserve is None:
            return "Not entered", "none"
        if self.compared.is_high:
            return "Above the range", "warn"
        return ("Below the range", "info") if self.compared.is_low else ("In range", "good")

    @property
    def periods(self) -> list[tuple[object, Decimal | None]]:
        """Each with its completion in percent."""
        return [(each, each.completion and each.completion * 100) for each in self.estimate.periods]

    @cached_property
    def range_chart(self) -> Chart:
        summary, spans = self.evidence.summary, []
        if self.reserve is not None:
            spans.append(Span("Filed reserve", self.reserve))
        for label, each in (("Estimate", summary.chosen), ("Plain chain ladder", summary.plain)):
            if each:
                spans.append(Span(label, each.unpaid, each.low, each.high))
        title = "The filed reserve against the estimate"
        return range_chart(title, spans, range_label="Two standard errors either side")

    @cached_property
    def completion_chart(self) -> Chart:
        largest = sorted(self.estimate.categories, key=lambda each: -each.paid)[:MOST_CURVES]
        series = [
            Series(
                each.category or "Complete",
                [share and share * 100 for share in each.completion[: LAGS_SHOWN + 1]],
            )
            for each in largest
        ]
        title = "Share of claims paid, by lag"
        if len(largest) < len(self.estimate.categories):
            title += f": the {MOST_CURVES} largest categories"
        lags = list(range(len(series[0].values)))
        x_label = f"{self.evidence.triangle.period_name.capitalize()}s after service"
        return line_chart(title, lags, series, unit=Unit.PERCENT, x_label=x_label)


class HeatRow(NamedTuple):
    label: str
    is_reported: bool
    # Each amount with its class in the style sheet.
    cells: list[tuple[str, str]]
    total: str


class HeatMap(NamedTuple):
    headings: list[str]
    rows: list[HeatRow]
    in_thousands: bool
    left_out: int


def heat_map(evidence: Evidence, category: str | None) -> HeatMap:
    """As of the run-out date."""
    summary = evidence.summary
    triangle = evidence.triangle.through(evidence.triangle.period_of(summary.run_out))
    reported = triangle.between(summary.start, summary.end)
    first = max(triangle.service_periods - PERIODS_SHOWN, 0)
    rows = [
        [*row[:LAGS_SHOWN], sum(row[LAGS_SHOWN:], ZERO)] if len(row) > LAGS_SHOWN else row
        for row in triangle.incremental(category)[first:]
    ]
    largest = max(abs(amount) for row in rows for amount in row)
    scale = 1000 if largest >= 1_000_000 else 1

    def cell(amount: Decimal) -> tuple[str, str]:
        shade = sum(amount > largest * share for share in SHADES)
        return figures.number(amount / scale), "recovery" if amount < 0 else f"shade-{shade}"

    return HeatMap(
        [f"{lag}{'+' * (lag == LAGS_SHOWN)}" for lag in range(len(rows[0]))],
        [
            HeatRow(
                triangle.label(period),
                period in reported,
                [*map(cell, row), *[("", "future")] * (len(rows[0]) - len(row))],
                figures.number(sum(row, ZERO) / scale),
            )
            for period, row in enumerate(rows, first)
        ],
        in_thousands=scale > 1,
        left_out=first,
    )


def tables(evidence: Evidence, rulebook: Rulebook | None = None) -> list[Table]:
    found = evidence.estimate
    periods: list[tuple[object, ...]] = [
        (
            p.incurred,
            p.paid,
            p.completion and p.completion * 100,
            p.unpaid,
            p.standard_error,
            p.per_member,
        )
        for p in found.periods
    ]
    periods.append(("Total", found.paid, None, found.unpaid, found.standard_error, None))
    columns = [
        Column("Period of service"),
        Column("Paid so far", "money"),
        Column("Complete", "percent"),
        Column("Unpaid", "money"),
        Column("Standard error", "money"),
        Column("By cost per member month"),
    ]
    notes = [method_in_words(evidence.method, evidence.triangle), *found.warnings]
    title = f"Unpaid claims at {found.paid_through}"
    return [Table("Reserve estimate", columns, periods, title, notes), triangle_table(evidence)]


def triangle_table(evidence: Evidence) -> Table:
    """In the form that the portal reads."""
    columns = [Column("Category"), Column("Incurred"), Column("Paid"), Column("Amount", "money")]
    return Table("Lag triangle", columns, list(cells_of(evidence.triangle)))


def cells_of(triangle: Triangle) -> Iterator[tuple[str, str, str, Decimal]]:
    labels = [triangle.label(period) for period in range(triangle.periods)]
    for name, rows in triangle.categories.items():
        for period, row in enumerate(rows):
            for lag, amount in enumerate(row or (ZERO,)):
                if amount or not lag:
                    yield name, labels[period], labels[period + lag], amount
