"""Puts the cells of an HTML table in rows and columns, allowing for spans and inner tables."""

from collections.abc import Callable
from itertools import accumulate

from portal.reading.grid import Value

Rows = list[list[Value]]
_WIDEST_SPAN = 1000  # HTML's own limit


class Layout:
    """`spend` is told of each cell or gap before room is made for it, and raises at the limit."""

    def __init__(self, spend: Callable[[int], None]) -> None:
        self._spend = spend
        self._rows: Rows = []
        self._column = 0
        self._covered_until: dict[int, int] = {}  # by column: how many rows a span reaches
        self._inner: dict[int, list[tuple[int, Rows]]] = {}  # by row: each with its column
        self._added_columns: dict[int, int] = {}  # after a column, for wider inner tables

    def start_row(self) -> None:
        self._rows.append([])
        self._column = 0

    def add(self, content: Value | Rows, across: int, down: int) -> None:
        if not self._rows:
            self.start_row()
        row, column, across = self._rows[-1], self._column, min(across, _WIDEST_SPAN)
        while self._covered_until.get(column, 0) >= len(self._rows):
            column += 1
            self._spend(1)
        self._column = column + across
        if down > 1:
            self._spend(across)
            last = len(self._rows) + down - 1
            self._covered_until.update(dict.fromkeys(range(column, column + across), last))
        if isinstance(content, list):
            self._inner.setdefault(len(self._rows) - 1, []).append((column, content))
            edge, excess = self._column - 1, max(map(len, content)) - across
            self._added_columns[edge] = max(self._added_columns.get(edge, 0), excess)
        elif content is not None:
            self._set(row, column, content)

    def rows(self) -> Rows:
        """Rows and columns grow to hold inner tables, so what lined up still does."""
        if not self._inner:
            return self._rows
        width = max(*map(len, self._rows), max(self._added_columns) + 1)
        self._spend(width)
        widths = (1 + self._added_columns.get(column, 0) for column in range(width))
        starts = list(accumulate(widths, initial=0))
        laid_out: Rows = []
        for number, row in enumerate(self._rows):
            inner = self._inner.get(number, [])
            lines: Rows = [[] for _ in range(max((len(rows) for _, rows in inner), default=1))]
            for column, value in enumerate(row):
                if value is not None:
                    self._set(lines[0], starts[column], value)
            for column, rows in inner:
                for line, values in zip(lines, rows, strict=False):
                    if values and not line and not starts[column]:
                        line += values  # a table that only wraps another costs nothing more
                    elif values:
                        self._set(line, starts[column] + len(values) - 1, None)
                        line[starts[column] : starts[column] + len(values)] = values
            laid_out += lines
        return laid_out

    def _set(self, row: list[Value], column: int, value: Value) -> None:
        if (gap := column + 1 - len(row)) > 0:
            self._spend(gap)
            row.extend([None] * gap)
        row[column] = value
