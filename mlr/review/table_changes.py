"""The rows that differ between two versions of a schedule or an exhibit's table."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from portal import figures
from portal.exports import Column, Table

MOST_ROWS_SHOWN = 200

# Each cell's text, and whether it is a figure.
Cells = tuple[tuple[str, bool], ...]


@dataclass(frozen=True)
class TableChange:
    name: str
    columns: Sequence[Column]
    # "Removed" or "Added". A changed row is both, one under the other.
    rows: list[tuple[str, Cells]]
    not_shown: int


def table_changes(before: Sequence[Table], after: Sequence[Table]) -> Iterator[TableChange]:
    """A row that only moved is no change. A table whose columns changed counts as another."""
    old, new = ({(t.name, tuple(t.columns)): t for t in side} for side in (before, after))
    for key in old | new:
        was, now = _rows(old.get(key)), _rows(new.get(key))
        changed = [("Removed", row) for row in (was - now).elements()]
        changed += [("Added", row) for row in (now - was).elements()]
        places = {first: n for n, first in enumerate(dict.fromkeys(row[0] for _, row in changed))}
        changed.sort(key=lambda change: places[change[1][0]])  # used at once
        if changed:
            shown = changed[:MOST_ROWS_SHOWN]
            yield TableChange(*key, shown, len(changed) - len(shown))


def _rows(table: Table | None) -> Counter[Cells]:
    if table is None:
        return Counter()
    return Counter(tuple(map(_cell, row, table.columns)) for row in table.rows)


def _cell(value: object, column: Column) -> tuple[str, bool]:
    if isinstance(value, bool):
        return "Yes" if value else "No", False
    if isinstance(value, Decimal | int | float):
        if column.kind == "money":
            return figures.money(value), True
        digits = figures.number(value, 4).rstrip("0").removesuffix(".")
        return digits + "%" * (column.kind == "percent"), True
    return f"{value:%m/%d/%Y}" if isinstance(value, date) else str(value or ""), False
