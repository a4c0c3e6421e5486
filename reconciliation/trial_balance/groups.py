"""Rows in groups, where a month or a segment is named once for all the accounts under it."""

from datetime import date

from portal.reading.grid import Value
from portal.reading.tables import is_total, plain_words
from reconciliation.trial_balance.header import Header, is_month
from reconciliation.trial_balance.headings import Heading


def filled_down(header: Header, heading: Heading) -> dict[int, Value]:
    """By row, what the column's blanks stand for. Empty unless the groups repeat the accounts,
    since a blank may also mean that an account is no segment's."""
    sheet, column = header.sheet, heading.column
    if [sheet.cell(row, column).is_blank for row in header.body[:2]] != [False, True]:
        return {}
    filled: dict[int, Value] = {}
    groups: dict[tuple[Value, ...], set[Value]] = {}
    last: Value = None
    for row in header.body:
        cell = sheet.cell(row, column)
        if cell.is_blank:
            filled[row] = last
            if any(account := header.account_in(row)):
                groups.setdefault(account, set()).add(last)
        elif cell.value == last:
            return {}
        elif not (is_total(cell.value) or plain_words(cell.value).endswith(" total")):
            last = cell.value
    repeated = sum(len(each) > 1 for each in groups.values())
    return filled if repeated and 2 * repeated >= len(groups) else {}


def months_over_rows(header: Header) -> dict[int, Value]:
    """By row, the month that stands alone in a row above it."""
    months: dict[int, Value] = {}
    last: Value = None
    for row in header.body:
        cells = list(header.sheet.filled_cells(row))
        if len(cells) == 1 and isinstance(cells[0].value, str | date) and is_month(cells[0]):
            last = cells[0].value
        elif last is None:
            return {}
        months[row] = last
    return months if len(set(months.values())) > 1 else {}
