"""Several filings of one period as one table: a column for each, and their total."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from operator import attrgetter

from mlr.engine import PART_LABELS, Entry, Line, format_mlr
from mlr.engine.model import TOTAL_LABELS
from mlr.filings.presentation import Presentation, show_amount
from mlr.filings.together.progress import Progress
from portal import exports, figures

Figure = Decimal | int | None
Reports = Sequence[Presentation | None]


@dataclass(frozen=True)
class Cell:
    value: Figure
    text: str


@dataclass(frozen=True)
class Row:
    label: str
    cells: list[Cell]
    total: Cell
    ref: str = ""
    is_total: bool = False
    is_text: bool = False  # a ratio or an answer, not an amount


BLANK = Cell(None, figures.BLANK)
NOT_ADDED = Cell(None, "")
_SUMMARY = ("incurred_claims", "quality", "numerator", "premium", "taxes", "denominator")
_SUBTOTALS = ("numerator", "denominator")


def groups_of(filings: Sequence[Progress]) -> list[tuple[str, list[Row]]]:
    """The summary, then each part's lines, but for those that are 0 or blank in every filing."""
    reports = [each.shown for each in filings]
    rulebook = filings[0].filing.rulebook
    groups = [("Summary", list(_summary(reports)))]
    if not filings[0].filing.period.interim:
        groups.append(("Owed to the state", list(_owed(reports))))
    for part, label in PART_LABELS.items():
        rows = [_line(line, reports) for line in rulebook.lines_in(part)]
        groups.append((label, [row for row in rows if any(cell.value for cell in row.cells)]))
    return [(label, rows) for label, rows in groups if rows]


def as_table(filings: Sequence[Progress]) -> exports.Table:
    first = filings[0].filing
    return exports.Table(
        "Side by side",
        [
            *map(exports.Column, ("Part", "Line", "Item")),
            *(exports.Column(each.filing.program, "money") for each in filings),
            exports.Column("Total", "money"),
        ],
        [
            (group, row.ref, row.label, *(_exported(row, cell) for cell in (*row.cells, row.total)))
            for group, rows in groups_of(filings)
            for row in rows
        ],
        title=f"{first.plan}, {first.period}",
        notes=["; ".join(f"{each.filing.program}: {each.filing.status}" for each in filings)],
    )


def _exported(row: Row, cell: Cell) -> Figure | str:
    # A ratio goes as shown: rounded to a column's two places, a miss could read as a pass.
    if cell.value is not None and not row.is_text:
        return cell.value
    return None if cell in (BLANK, NOT_ADDED) else cell.text


def _summary(reports: Reports) -> Iterator[Row]:
    totals = {
        name: _added(TOTAL_LABELS[name], reports, attrgetter(f"result.{name}"), name in _SUBTOTALS)
        for name in _SUMMARY
    }
    yield from totals.values()
    yield _added("Member months", reports, attrgetter("result.member_months"), show=figures.months)
    numerator, denominator = totals["numerator"].total.value, totals["denominator"].total.value
    combined = None
    if numerator is not None and denominator and denominator > 0:
        combined = Decimal(numerator) * 100 / denominator
    yield _ratios("Unadjusted MLR", reports, "unadjusted_mlr", Cell(combined, format_mlr(combined)))
    yield Row(
        "Credibility adjustment",
        [
            Cell(shown.result.credibility, f"{shown.credibility}%")
            if shown and shown.result.adjusted_mlr is not None
            else BLANK
            for shown in reports
        ],
        NOT_ADDED,
        is_text=True,
    )
    yield _ratios("Adjusted MLR", reports, "adjusted_mlr", is_total=True)
    yield _ratios("Minimum MLR", reports, "minimum_mlr")


def _owed(reports: Reports) -> Iterator[Row]:
    yield _added("Remittance", reports, attrgetter("result.remittance"), True)
    labels = {
        each.key: each.label for shown in reports if shown for each in shown.result.settlements
    }
    for key, label in labels.items():

        def owed(shown: Presentation, key: str = key) -> Figure:
            return next((each.owed for each in shown.result.settlements if each.key == key), None)

        yield _added(label, reports, owed, True)


def _added(
    label: str,
    reports: Reports,
    figure_of: Callable[[Presentation], Figure],
    is_total: bool = False,
    show: Callable[[Figure], str] = figures.money,
) -> Row:
    values = [figure_of(shown) if shown else None for shown in reports]
    total = _sum(values)
    cells = [Cell(value, show(value)) for value in values]
    return Row(label, cells, Cell(total, show(total)), is_total=is_total)


def _ratios(
    label: str, reports: Reports, name: str, total: Cell = NOT_ADDED, is_total: bool = False
) -> Row:
    def cell(shown: Presentation | None) -> Cell:
        if shown is None or shown.report.nil_reason:
            return BLANK
        ratio = getattr(shown.result, name)
        return Cell(ratio, format_mlr(ratio, shown.result.minimum_mlr))

    return Row(label, list(map(cell, reports)), total, is_total=is_total, is_text=True)


def _line(line: Line, reports: Reports) -> Row:
    def amount(shown: Presentation) -> Decimal | None:
        if line.key in shown.rulebook.computed:
            return shown.result.figures.get(line.key)
        return shown.report.lines.get(line.key, Entry()).amount

    amounts = [amount(shown) if shown else None for shown in reports]
    cells = [Cell(each, show_amount(line, each)) for each in amounts]
    if line.kind in ("percent", "flag"):
        return Row(line.label, cells, NOT_ADDED, line.ref, is_text=True)
    total = _sum(amounts)
    return Row(line.label, cells, Cell(total, show_amount(line, total)), line.ref)


def _sum(values: Sequence[Figure]) -> Decimal | None:
    given = [Decimal(value) for value in values if value is not None]
    return sum(given, Decimal(0)) if given else None
