"""What a plan's own sheet holds beside its dollars: rates, answers, notes and other months."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from portal.reading.errors import ErrorText, Problems, Unreadable
from portal.reading.grid import Cell
from portal.reading.tables import plain_words
from reconciliation.trial_balance.amounts import Amounts, is_figure
from reconciliation.trial_balance.columns import Columns
from reconciliation.trial_balance.model import Beside

LONGEST_NOTE = 2_000


def answer_in(cell: Cell) -> str:
    """A percentage, or yes or no."""
    with suppress(Unreadable):
        if cell.text().endswith("%"):
            return f"{cell.percent()}%"
        if not is_figure(cell) and (flag := cell.flag()) is not None:
            return "yes" if flag else "no"
    return ""


class Besides:
    def __init__(self, columns: Columns, amounts: Amounts, problems: Problems) -> None:
        self.columns, self.amounts, self.problems = columns, amounts, problems
        self.found: list[Beside] = []

    def note(
        self,
        row: int,
        place: int,
        segment: str,
        cents: Sequence[int | None],
        answers: dict[int, str],
    ) -> None:
        sheet = self.amounts.sheet
        for at, (used, amount) in enumerate(zip(self.columns.used, cents, strict=True)):
            answer = answers.get(at, "")
            # A rate may have four decimals, which cents would lose.
            if amount and 0 < amount <= 10_000 and self.amounts.scale == 1:
                written = sheet.cell(row, used.heading.column).text()
                answer = (
                    written
                    if re.fullmatch(r"\d+\.\d{3,4}", written) and sheet.notation == "point"
                    else ""
                )
            if answer:
                self.found.append(Beside(place, used.within(segment), answer))
        given: dict[str, Any] = {}
        for name, column in self.columns.beside.items():
            cell = sheet.cell(row, column)
            with self.problems.at(cell.address):
                if name == "other_months" and not answer_in(cell):
                    given[name] = self.amounts.cents(cell)
                elif name == "in_parent" and plain_words(cell.value) not in ("", "n a", "na"):
                    given[name] = "yes" if cell.flag() else "no"
                elif name == "note" and not isinstance(cell.value, ErrorText):
                    given[name] = cell.text()[:LONGEST_NOTE]
        if any(value not in (None, "") for value in given.values()):
            self.found.append(Beside(place, segment, **given))
