"""A whole file: which sheet holds the triangle, and whether it may be read at all."""

import re
from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal

from msgspec.structs import replace

from mlr.reserves.calculator.reading.assembly import assemble
from mlr.reserves.calculator.reading.labels import is_total
from mlr.reserves.calculator.reading.layouts import MEMBERS, SERVICE, Found, find_amounts
from mlr.reserves.calculator.reading.placing import periods_of, place
from mlr.reserves.calculator.triangle import ZERO, Triangle, first_day
from portal.reading.claim_lines import refuse_if_patients_named
from portal.reading.errors import Problems, TooLarge, Unreadable, quoted
from portal.reading.grid import Cell, Sheet
from portal.reading.limits import MEGABYTE, Limits
from portal.reading.tables import Source, find_table, read_sheets
from reconciliation.trial_balance.amounts import is_figure, number_in, scale_in

LIMITS = Limits(file_bytes=5 * MEGABYTE, unpacked_bytes=50 * MEGABYTE, rows=100_000, cells=500_000)
_OF_MEMBERS = re.compile(r"\W*(member|enrol|mm\b)", re.IGNORECASE)


def read_triangle(source: Source, *, cumulative: bool = False, confirmed: bool = False) -> Triangle:
    """`confirmed` takes the figures as they are said to be, whatever they look like."""
    found = _only_triangle(_sheets(source))
    found.settle_categories()
    placed = place(found)
    triangle = assemble(found, placed, cumulative=cumulative, confirmed=confirmed)
    try:
        return _with_members(triangle, found.members, Problems(), repeated=True)
    except Unreadable as error:
        warning = f"Member months were not read. {error.problems[0]}"
        return replace(triangle, warnings=(*triangle.warnings, warning))


def with_member_months(triangle: Triangle, source: Source) -> Triangle:
    """From a table with a row for each period, or for each month."""
    table = find_table(_sheets(source), [SERVICE, MEMBERS])
    if not table.has("member_months"):
        raise Unreadable("The table of member months needs a column headed “member months”.")
    cells = [(row.cell("incurred"), row.cell("member_months")) for row in table]
    kept = [(at, count) for at, count in cells if not (count.is_blank or is_total(at.value))]
    return _with_members(triangle, kept, table.problems, repeated=False)


def _sheets(source: Source) -> list[Sheet]:
    try:
        sheets = read_sheets(source, LIMITS)
    except TooLarge as error:
        raise TooLarge(
            f"{error} If it holds claim lines, run “mlr-portal lag” on your own machine, "
            "and use the totals that it writes."
        ) from None
    refuse_if_patients_named(sheets)
    return sheets


def _only_triangle(sheets: list[Sheet]) -> Found:
    candidates = [(s, found) for s in sheets if (found := find_amounts(s)) and found.amounts]
    visible = [each for each in candidates if not each[0].hidden] or candidates
    if not visible:
        raise Unreadable(
            "No triangle was found. Give rows headed “incurred”, “paid” and “amount”, or a matrix "
            "with periods of service down the side, and lags or periods of payment across the top."
        )
    if len(visible) > 1:
        names = " and ".join(quoted(sheet.name) for sheet, _ in visible[:2])
        raise Unreadable(
            f"Sheets {names} both hold a triangle. Keep one, or put them on one sheet with a "
            "column headed “category”."
        )
    chosen, found = visible[0]
    _scale(found, chosen)
    if others := [quoted(sheet.name) for sheet in sheets if sheet.rows and sheet is not chosen]:
        found.warnings.append(f"Not read: sheet{'s' * (len(others) > 1)} {', '.join(others[:5])}.")
    return found


def _scale(found: Found, sheet: Sheet) -> None:
    """“In thousands”, above the amounts or below them."""
    rows = {amount.cell.row for amount in found.amounts}
    around = [row for row in sheet.rows if row not in rows]
    cells = [cell for row in around for cell in sheet.filled_cells(row)]
    texts = [cell.text() for cell in cells if not is_figure(cell)]
    scale = scale_in([text for text in texts if not _OF_MEMBERS.match(text)])
    if scale > 1:
        found.warnings.insert(0, f"Amounts are multiplied by {scale:,}, as the sheet says.")
        # From the cell again, since the value is already rounded to cents.
        found.amounts = [
            each if each.value is None else each._replace(value=_scaled(each.cell, scale))
            for each in found.amounts
        ]


def _scaled(cell: Cell, scale: int) -> Decimal:
    return ((number_in(cell) or ZERO) * scale).quantize(Decimal("0.01"), ROUND_HALF_UP)


def _with_members(
    triangle: Triangle, cells: Sequence[tuple[Cell, Cell]], problems: Problems, *, repeated: bool
) -> Triangle:
    """In a triangle's own rows, a period's member months may be repeated, but must not differ."""
    months, starts = periods_of((at for at, _ in cells), problems)
    problems.raise_if_any()
    if months > triangle.months and not repeated:
        raise Unreadable(f"Give member months by {triangle.period_name}, as the triangle is.")
    given: dict[int, tuple[Decimal, Cell]] = {}
    for at, cell in cells:
        with problems.at(cell.address):
            count = cell.member_months() or ZERO
            first, where = given.setdefault(starts[at.value], (count, cell))
            if first != count:
                raise Unreadable(f"{where.address} gives other member months for this period.")
    problems.raise_if_any()
    members = [ZERO] * triangle.service_periods
    for month, (count, _) in given.items():
        period = triangle.period_of(first_day(month))
        if 0 <= period < triangle.service_periods:
            members[period] += count
    return replace(triangle, member_months=tuple(members) if any(members) else ())
