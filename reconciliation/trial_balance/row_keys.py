"""The columns that say whose a row is, and when: its segment, month, side and scenario."""

import re
from collections import Counter
from datetime import date

from portal.reading.errors import TooLarge, Unreadable, quoted
from portal.reading.grid import Value
from portal.reading.numbers import parse_date
from portal.reading.tables import is_total, plain_words
from reconciliation.trial_balance import labels
from reconciliation.trial_balance.amounts import number_in
from reconciliation.trial_balance.columns import titles
from reconciliation.trial_balance.groups import filled_down, months_over_rows
from reconciliation.trial_balance.header import SIDES, Header
from reconciliation.trial_balance.headings import SEGMENTS, Heading, heading_of
from reconciliation.trial_balance.model import MOST_SEGMENTS, Note, Options
from reconciliation.trial_balance.months import When, when_of

NO_SEGMENT = "(none)"
_MONTH = 1  # its place among the cells read, after the segment
_SECTION = re.compile(rf"(?:{'|'.join(SEGMENTS)}) ?: ?(.+)", re.IGNORECASE)

Key = tuple[str, When | None]


class RowKeys:
    def __init__(self, header: Header, options: Options) -> None:
        self.header, self.options = header, options
        self.segment = header.segment_column(options)
        self.month, self.year = header.text_of("month"), header.text_of("year")
        if self.month and not self.month.sample:
            self.month = None
        self.scenario, self.currency = header.text_of("scenario"), header.text_of("currency")
        self.side = self._side_column()
        detail = None if options.detail_column is None else header.at(options.detail_column)
        # Columns that are added to the account's number.
        self.details = [h for h in (header.text_of("subaccount"), detail) if h]
        self._read = [self.segment, self.month, self.year, self.scenario, self.side, self.currency]
        taken = [header.number, *header.names, *self.details, *self._read]
        self.unread = [
            heading
            for heading in header.texts
            if heading.sample
            and heading.kind not in ("note", "in_parent")
            and not any(heading is each for each in taken)
        ]
        self._columns = [heading.column if heading else -1 for heading in self._read]
        self._named = [h.column for h in (self.segment, self.month, *self.unread) if h]
        self.repeats_accounts = bool(self.segment or self.month or self.year or self.side) or any(
            heading.kind in ("other", "segment") and "type" not in heading.text.lower()
            for heading in self.unread
        )
        self._groups = self._find_groups()
        self._has_months = bool(self.month) or _MONTH in self._groups
        self.repeats_accounts |= self._has_months
        self._known: dict[tuple[Value, ...], tuple[Key | None, int]] = {}
        self._totals: dict[Value, bool] = {}
        self._segments: dict[str, str] = {}
        self._section = ""
        self._currencies: set[str] = set()
        self._left = Counter[str]()
        self._why_left: dict[tuple[Value, ...], str] = {}
        self._wanted_year = self._one_year()

    def of(self, number: int, values: list[Value]) -> tuple[Key | None, int]:
        """The key, or None for a row that is left out, and -1 if the row is marked as a credit."""
        width = len(values)
        cells = tuple([values[c] if 0 <= c < width else None for c in self._columns])
        for place, above in self._groups.items():
            cells = (*cells[:place], above.get(number, cells[place]), *cells[place + 1 :])
        found = self._known.get(cells)
        if found is None:
            found = self._known[cells] = self._work_out(number, cells)
        if found[0] is None:
            self._left[self._why_left[cells]] += 1
        return found

    def says_total(self, values: list[Value]) -> bool:
        """“Total” in place of a month or a segment."""
        for column in self._named:
            if column < len(values) and type(value := values[column]) is str:
                if value not in self._totals:
                    ends = plain_words(value).endswith((" total", " subtotal"))
                    self._totals[value] = ends or is_total(value)
                if self._totals[value]:
                    return True
        return False

    def names_any(self, values: list[Value]) -> bool:
        columns = [heading.column for heading in (self.segment, self.month) if heading]
        return any(column < len(values) and values[column] is not None for column in columns)

    def note_heading(self, text: str) -> None:
        """“Fund: Medicaid”, over the accounts of that fund."""
        if not self.segment and (section := _SECTION.fullmatch(text)):
            self._section, self.repeats_accounts = section[1], True
            self._known.clear()

    def notes(self) -> list[Note]:
        named = {"segments": self.segment, "months": self.month, "debit or credit": self.side}
        notes = [Note("used", f"{titles([h])}: {what}.") for what, h in named.items() if h]
        for place in self._groups:
            what = "month" if place == _MONTH else "segment"
            notes.append(Note("used", f"Each {what} is named once, for the rows under it."))
        if self.unread:
            notes.append(Note("left", f"{titles(self.unread)}: not amounts."))
        for why, count in self._left.items():
            notes.append(Note("warning", f"Rows for {why} were left out: {count:,} in all."))
        return notes

    def _find_groups(self) -> dict[int, dict[int, Value]]:
        """By place among the cells read, then by row, what a row takes from one above it."""
        header = self.header
        groups = {place: filled_down(header, h) for place, h in enumerate(self._read[:2]) if h}
        if not self.month and not any(heading.when for heading in header.figures):
            groups[_MONTH] = months_over_rows(header)
        return {place: rows for place, rows in groups.items() if rows}

    def _side_column(self) -> Heading | None:
        """Unless the amounts carry their own signs, and it only repeats them."""
        side, figures = self.header.text_of("side"), self.header.figures
        if side is None or any(heading.side for heading in figures):
            return None
        credits = [cell.row for cell in side.sample if SIDES[plain_words(cell.value)] < 0]
        cells = (self.header.sheet.cell(row, h.column) for row in credits for h in figures)
        amounts = list(filter(None, map(number_in, cells)))
        return None if 2 * sum(amount < 0 for amount in amounts) > len(amounts) else side

    def _one_year(self) -> int:
        """Rows for whole years are not added up: one year is the period's."""
        if not self.year or self.month or any(h.when for h in self.header.figures):
            return 0
        cells = {self.header.sheet.cell(row, self.year.column).value for row in self.header.body}
        years = {when.year for value in cells if (when := when_of(value)[0])}
        wanted = self.options.period[1].year if self.options.period else 0
        return wanted if wanted in years else max(years, default=0)

    def _work_out(self, number: int, cells: tuple[Value, ...]) -> tuple[Key | None, int]:
        segment, month, year, scenario, side, currency = cells
        said = when_of(year)[0] or When()
        if scenario and heading_of(0, [scenario]).role == "comparison":
            self._why_left[cells] = quoted(scenario)
            return None, 1
        if self._wanted_year and said.year and said.year != self._wanted_year:
            self._why_left[cells] = str(said.year)
            return None, 1
        self._currencies |= {plain_words(currency)} - {""}
        if len(self._currencies) > 1:
            self._currencies.remove(plain_words(currency))
            raise self._fault(number, self.currency, f"{quoted(currency)} is a second currency.")
        if side is not None and plain_words(side) not in SIDES:
            raise self._fault(number, self.side, f"{quoted(side)} is neither debit nor credit.")
        when = None
        if self._has_months:
            if plain_words(month) in ("0", "00", "000") or heading_of(0, [month]).role == "opening":
                self._why_left[cells] = "opening balances"
                return None, 1
            when = self._when(number, month, said)
        return (self._segment(segment), when), SIDES.get(plain_words(side), 1)

    def _segment(self, value: Value) -> str:
        name = (labels.tidy(value) or NO_SEGMENT) if self.segment else self._section
        name = self._segments.setdefault(plain_words(name), name[:100])
        if len(self._segments) > MOST_SEGMENTS:
            raise TooLarge(f"The file has more than the limit of {MOST_SEGMENTS} segments.")
        return name

    def _when(self, number: int, value: Value, year: When) -> When:
        text = labels.tidy(value)
        is_fiscal = year.is_fiscal or (self.year and plain_words(self.year.text).startswith("f"))
        if re.fullmatch(r"\d{1,3}", text) and 0 < int(text) <= 16:
            words = plain_words(self.month.text if self.month else "")
            in_calendar = "month" in words and "fiscal" not in words and int(text) <= 12
            if in_calendar and not is_fiscal:
                return When(year.year, int(text))
            return When(year.year, number=int(text))
        day: date | None = parse_date(text) if re.fullmatch(r"[345]\d{4}", text) else None
        when = when_of(day or value)[0]
        if when is None and heading_of(0, [value]).role == "adjustment":
            return When(year.year, number=13)
        if when is None or not when.is_monthly:
            why = f"{quoted(value)} is not a month" if text else "the month is missing"
            raise self._fault(number, self.month, f"{why}. Write it like Jul 2025 or 2025-07.")
        if not when.year and year.year and when.month and is_fiscal:
            why = "a month of a fiscal year could be in either of two calendar years."
            raise self._fault(number, self.month, f"{why} Write it like Jul 2025.")
        return when._replace(year=when.year or year.year, is_day=False)

    def _fault(self, number: int, heading: Heading | None, message: str) -> Unreadable:
        return Unreadable(
            f"{self.header.sheet.address(number, heading.column if heading else None)}: {message}"
        )
