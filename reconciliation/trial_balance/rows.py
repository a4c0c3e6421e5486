"""Walking a sheet's rows: each is an account, a total or a heading, or it is a fault."""

import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Sequence

from portal.reading.errors import Problems, TooLarge, Unreadable, quoted
from portal.reading.grid import Value
from portal.reading.tables import plain_words
from reconciliation.trial_balance import labels
from reconciliation.trial_balance.amounts import Amounts, is_figure
from reconciliation.trial_balance.beside import Besides, answer_in
from reconciliation.trial_balance.columns import Columns
from reconciliation.trial_balance.header import SAMPLE, Header, row_text
from reconciliation.trial_balance.model import (
    MOST_ACCOUNTS,
    MOST_FIGURES,
    Account,
    Note,
    Options,
)
from reconciliation.trial_balance.months import When
from reconciliation.trial_balance.row_keys import Key, RowKeys
from reconciliation.trial_balance.row_labels import Label, RowLabels
from reconciliation.trial_balance.totals import Totals, cents_text, listed, row_numbers

_PAGE_MARK = re.compile(r"\bpage:? \d|\b\d\d?:\d\d\b|^[-=_* ]+$", re.IGNORECASE)
_SPLIT_FIGURE = re.compile(r"(?:^|,)[-($ ]*\d{1,3},\d{3}(?:\.\d+)?[-) ]*(?:[CD]R?)?(?:,|$)")


# The accounts' places, and their cents.
Slot = tuple["array[int]", "array[int]"]


Progress = Callable[[float], None]


class Rows:
    def __init__(
        self,
        header: Header,
        columns: Columns,
        options: Options,
        scale: int,
        credit_sign: int = -1,
        parents: Collection[int] = (),
    ) -> None:
        self.header, self.sheet, self.columns, self.options = header, header.sheet, columns, options
        self.accounts: list[Account] = []
        self.figures: dict[tuple[str, When | None], Slot] = defaultdict(
            lambda: (array("q"), array("q"))
        )
        self.problems, self.amounts = Problems(), Amounts(header.sheet, scale)
        self.totals, self.keys = Totals(100 * scale if scale > 1 else 1), RowKeys(header, options)
        self._besides = Besides(columns, self.amounts, self.problems)
        self.beside = self._besides.found
        self.count = self.debits = 0
        self.credit_sign, self._parents = credit_sign, parents
        self._at = [used.heading.column for used in columns.used]
        self._signs = [credit_sign if u.heading.side < 0 else u.sign for u in columns.used]
        self._is_debit = [used.heading.side > 0 for used in columns.used]
        self._has_sides = any(self._is_debit)
        self._is_monthly = bool(self.keys.month or columns.used[0].when)
        self._labels = RowLabels(header, self.keys, options)
        self._places: dict[str, int] = {}
        self._namesakes = Counter[str]()
        self._headings: set[str] = set()
        self._last: Label | None = None
        self._slots: dict[Key, list[Slot]] = {}
        self._doubts: dict[str, list[Note]] = defaultdict(list)
        self._left: dict[str, list[int]] = defaultdict(list)

    def read(self, progress: Progress | None = None) -> None:
        rows, header = self.sheet.rows, self.header
        top = [rows[number] for number in header.rows]
        width = (
            max(map(len, top))
            if top
            else min(len(rows[n]) for n in header.body if len(rows[n]) > 1)
        )
        for done, number in enumerate(header.body):
            if progress and not done % 2_000:
                progress(done / len(header.body))
            values = rows[number]
            if values in top:
                continue
            if (
                len(values) > width
                and self.sheet.delimiter == ","
                and self._is_split(number, values)
            ):
                continue
            self._read_row(number, values)
            if self.problems.is_full:
                break
        self.problems.raise_if_any()

    def notes(self) -> list[Note]:
        notes = [note for what, found in self._doubts.items() for note in listed(found, what)]
        notes += [Note("left", f"{row_numbers(rows)}: {why}.") for why, rows in self._left.items()]
        return notes + self.totals.notes() + self.keys.notes()

    def _is_split(self, number: int, values: list[Value]) -> bool:
        """An unquoted 1,234,567 in a CSV file would be read as 1. So would a name with a comma
        push its figures into the wrong columns."""
        figures = ",".join(str(value or "") for value in values[min(self._at) :])
        last = self.header.at(len(values) - 1)
        is_stray = last and len(last.sample) * 2 <= min(len(self.header.body), SAMPLE)
        is_pushed = (
            is_stray and self.header.rows and is_figure(self.sheet.cell(number, len(values) - 1))
        )
        if not (is_pushed or _SPLIT_FIGURE.search(figures)):
            return False
        self.problems.add(
            self.sheet.address(number),
            "it has more cells than the header. Put quotation marks round figures and names that "
            "hold commas, or give the last column a heading.",
        )
        return True

    def _read_row(self, number: int, values: list[Value]) -> None:
        try:
            label = self._labels.of(number, values)
        except Unreadable as error:
            self.problems.add("", str(error))
            return
        cents, answers = self.amounts.of(number, self._at, self._signs), dict[int, str]()
        if cents is None:
            cents, answers = self._read_slowly(number, label)
        if cents.count(None) == len(cents) and not answers and not self._has_other_months(number):
            self._heading(number, label)
            return
        if number in self._parents:
            self.totals.rows.append(number)
            return
        if label.says_total or not label.number or self.keys.says_total(values):
            if self._is_total(number, label, cents, values):
                return
            if not (label.number or label.name):
                if not (self._last and self.keys.names_any(values)):
                    self.problems.add(self._address(number, cents), "this figure has no account.")
                    return
                label = self._last  # a pivot table names each account once
        try:
            key, side = self.keys.of(number, values)
        except Unreadable as error:
            self.problems.add("", str(error))
            return
        if key is not None:
            self._last = label
            self._keep(
                number, label, key, cents if side > 0 else [c and -c for c in cents], answers
            )

    def _read_slowly(self, number: int, label: Label) -> tuple[list[int | None], dict[int, str]]:
        """A row with something other than dollars: a rate, an answer, words or a fault."""
        cents: list[int | None] = [None] * len(self._at)
        answers: dict[int, str] = {}
        text = row_text(self.sheet, number)
        cells = [self.sheet.cell(number, column) for column in self._at]
        has_figures = any(map(is_figure, cells))
        is_page_mark = not label.number and _PAGE_MARK.search(text)
        if not has_figures and (text in self.header.titles or is_page_mark):
            return cents, answers
        for place, cell in enumerate(cells):
            try:
                cents[place] = self.amounts.cents(cell, self._signs[place])
            except Unreadable as error:
                is_words = type(cell.value) is str and not re.search(r"[\d#]", cell.value)
                if re.fullmatch(r"\s*[-=_]{3,}\s*", str(cell.value)):
                    continue
                if not self._has_sides and (answer := answer_in(cell)):
                    answers[place] = answer
                elif label.says_total or (not label.number and not has_figures and is_words):
                    said = f"{cell.address}: {quoted(cell.value)} is no amount, and was left out."
                    self._doubts["cells with no amount"].append(Note("warning", said))
                else:
                    self.problems.add(cell.address, str(error))
        return cents, answers

    def _has_other_months(self, number: int) -> bool:
        column = self.columns.beside.get("other_months")
        return column is not None and not self.sheet.cell(number, column).is_blank

    def _heading(self, number: int, label: Label) -> None:
        self._headings.add(label.name)
        self.keys.note_heading(row_text(self.sheet, number))
        self._left["headings, or accounts with no amount"].append(number)

    def _is_total(
        self, number: int, label: Label, cents: list[int | None], values: list[Value]
    ) -> bool:
        if number in self.options.account_rows:
            return False
        net, debit = self._sums(cents)
        where = self._address(number, cents)
        if self.keys.says_total(values):
            self.totals.check(number, where, label.name, net, debit)
            return True
        if label.says_result and not label.number:
            self._left["worked out from the accounts, and never added"].append(number)
            return True
        is_plainly_one = not label.number or labels.names_a_class(label.name)
        if label.says_total and is_plainly_one and not label.says_count:
            self.totals.check(number, where, label.name, net, debit)
            return True
        if not label.name and self.keys.names_any(values):
            return False
        may_be = label.says_total or not label.name or label.name in self._headings
        may_be = may_be or (self._labels.are_numbered and not label.says_count)
        may_be = may_be or plain_words(label.name).startswith("net ")
        if (
            may_be
            and (net or debit or label.says_total or not label.name)
            and self.totals.agrees(net, debit, either_sign=label.says_total)
        ):
            self.totals.check(number, where, label.name, net, debit)
            return True
        if label.says_total and label.number:
            said = (
                f"{where}: {quoted(label.name)} is no sum of the rows above, so it is an account."
            )
            self._doubts["accounts named like totals"].append(Note("warning", said))
        return False

    def _sums(self, cents: Sequence[int | None]) -> tuple[int, int]:
        net = sum(filter(None, cents))
        if not self._has_sides:
            return net, 0
        return net, sum(
            c for c, is_debit in zip(cents, self._is_debit, strict=True) if c and is_debit
        )

    def _address(self, number: int, cents: Sequence[int | None]) -> str:
        filled = [column for column, c in zip(self._at, cents, strict=True) if c is not None]
        return self.sheet.address(number, filled[0] if len(filled) == 1 else None)

    def _keep(
        self, number: int, label: Label, key: Key, cents: list[int | None], answers: dict[int, str]
    ) -> None:
        place = self._place(number, label)
        slots = self._slots.get(key) or self._new_slots(key)
        for (places, amounts), amount in zip(slots, cents, strict=True):
            if amount:
                places.append(place)
                amounts.append(amount)
                self.count += 1
        if self.count > MOST_FIGURES:
            raise TooLarge(
                f"{self.sheet.address(number)}: the file has more than the limit of "
                f"{MOST_FIGURES:,} figures. Export fewer months or segments."
            )
        net, debit = self._sums(cents)
        self.debits += debit
        if not label.says_count or label.number:
            self.totals.add(net, debit)
        if self.columns.totals:
            self._check_across(number, net)
        if answers or self.columns.beside or not (self._is_monthly or self._has_sides):
            self._besides.note(number, place, key[0], cents, answers)

    def _new_slots(self, key: Key) -> list[Slot]:
        segment, when = key
        self._slots[key] = [
            self.figures[used.within(segment), used.when or when] for used in self.columns.used
        ]
        return self._slots[key]

    def _place(self, number: int, label: Label) -> int:
        name, key = label.name, label.number or plain_words(label.name)
        if key in self._places and not self.keys.repeats_accounts:
            if label.number:
                first = self.accounts[self._places[key]].row
                said = f"Account {label.number} is in rows {first} and {number}. Both are added."
                self._doubts["repeated accounts"].append(Note("warning", said))
            else:
                self._namesakes[key] += 1
                name = f"{name} #{self._namesakes[key] + 1}"
                key = plain_words(name)
        if key not in self._places:
            if len(self.accounts) == MOST_ACCOUNTS:
                raise TooLarge(
                    f"{self.sheet.address(number)}: the file has more than the limit of "
                    f"{MOST_ACCOUNTS:,} accounts. Export it by main account."
                )
            self._places[key] = len(self.accounts)
            self.accounts.append(Account(label.number, name, number, label.says_count))
        return self._places[key]

    def _check_across(self, number: int, net: int) -> None:
        headings = self.columns.totals
        found = self.amounts.of(
            number, [h.column for h in headings], [h.side or 1 for h in headings]
        )
        if not found or found.count(None) == len(found) or self.options.year_to_date:
            return
        total = sum(filter(None, found))
        if abs(abs(total) - abs(net)) > self.totals.unit * len(self._at) / 2:
            said = (
                f"{self.sheet.address(number, headings[0].column)}: the total is "
                f"{cents_text(total)}, but the row adds up to {cents_text(net)}."
            )
            self._doubts["rows that differ from their total"].append(Note("warning", said))
