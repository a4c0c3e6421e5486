"""Amounts in bulk, as whole cents: for a ledger's millions of figures."""

import re
from collections.abc import Iterable

from portal.reading.errors import Problems, Unreadable
from portal.reading.grid import Sheet

_PLAIN = re.compile(r"-?[0-9]{1,12}(?:\.[0-9]{1,2})?").fullmatch
_CEILING = 1e12  # below it, a float holds every cent exactly


def cents_in(
    sheet: Sheet, row: int, columns: Iterable[int], problems: Problems
) -> list[int | None]:
    """`Cell.money` of each column, times 100. A bad cell is noted, and reads as None."""
    values = sheet.rows.get(row, ())
    width, has_points = len(values), sheet.notation != "comma"
    found: list[int | None] = []
    for column in columns:
        value = values[column] if 0 <= column < width else None
        if value is None:
            found.append(None)
        elif type(value) is str and has_points and _PLAIN(value):
            found.append(round(float(value) * 100))
        elif (
            type(value) is float
            and -_CEILING < value < _CEILING
            and (cents := round(value * 100)) / 100 == value
        ):
            found.append(cents)
        else:
            cell = sheet.cell(row, column)
            try:
                amount = cell.money()
            except Unreadable as error:
                problems.add(cell.address, str(error))
                amount = None
            found.append(None if amount is None else int(amount * 100))
    return found
