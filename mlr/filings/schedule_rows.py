"""A draft's schedules, as they are stored. Rows are read only when they are asked for."""

from functools import cached_property

import msgspec

from mlr.engine.model import Rows, ScheduleTotals
from mlr.engine.schedules import totals_of
from mlr.models import Filing, ScheduleEntry


class StoredSchedules:
    def __init__(self, filing: Filing) -> None:
        self.filing, self.asked = filing, filing.rulebook.schedules
        self._entries = ScheduleEntry.objects.filter(filing_id=filing.pk) if self.asked else None

    @cached_property
    def _rows(self) -> dict[str, list[dict[str, str]]]:
        return {} if self._entries is None else dict(self._entries.values_list("key", "rows"))

    def rows(self, key: str) -> Rows:
        """With any cleared rows in their places."""
        return tuple(self._rows.get(key, ()))

    def cell(self, key: str, number: int, column: str) -> str | None:
        rows = self._rows.get(key, [])
        return rows[number - 1].get(column) if number <= len(rows) else None

    def filled(self) -> dict[str, Rows]:
        found = {key: tuple(filter(None, self.rows(key))) for key in self.asked}
        return {key: rows for key, rows in found.items() if rows}

    def totals(self) -> dict[str, ScheduleTotals]:
        stored = {} if self._entries is None else dict(self._entries.values_list("key", "totals"))
        return msgspec.convert(stored, dict[str, ScheduleTotals]) if stored else {}

    def write(self, values: dict[str, str]) -> None:
        """By field name: whole schedules first, then single cells."""
        changed = set()
        for name in sorted(values, key=lambda name: name.count(".")):
            _, key, *cell = name.split(".")
            changed.add(key)
            if not cell:
                self._rows[key] = msgspec.json.decode(values[name] or "[]")
                continue
            rows, number = self._rows.setdefault(key, []), int(cell[0])
            rows += [{} for _ in range(number - len(rows))]
            cells = rows[number - 1] | {cell[1]: values[name]}
            rows[number - 1] = {column: text for column, text in cells.items() if text}
        for key in changed:
            rows = self._rows[key]
            while rows and not rows[-1]:
                rows.pop()
            totals = msgspec.json.decode(
                msgspec.json.encode(totals_of(self.asked[key], tuple(rows)))
            )
            ScheduleEntry.objects.update_or_create(
                filing=self.filing, key=key, defaults={"rows": rows, "totals": totals}
            )
