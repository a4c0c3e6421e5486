"""What each row is called, from however many columns say it."""

import re
from typing import NamedTuple

from portal.reading.errors import Unreadable, quoted
from portal.reading.grid import Value
from portal.reading.tables import plain_words
from reconciliation.trial_balance import labels
from reconciliation.trial_balance.header import Header
from reconciliation.trial_balance.model import MOST_ACCOUNTS, Options
from reconciliation.trial_balance.row_keys import RowKeys

_LOST = re.compile(r"#[A-Z/0]+[!?]?|\d[.,]\d+E\+?\d+", re.IGNORECASE)


class Label(NamedTuple):
    number: str
    name: str
    says_total: bool
    says_result: bool
    says_count: bool


class RowLabels:
    def __init__(self, header: Header, keys: RowKeys, options: Options) -> None:
        self.header, self.details, self._repeats = header, keys.details, keys.repeats_accounts
        self._line_names = set(options.line_names)
        self._columns = [h.column for h in (header.number, *keys.details, *header.names) if h]
        names = [labels.tidy(cell.value) for heading in header.names for cell in heading.sample]
        numbered = sum(bool(labels.split_label(name)[0]) for name in names)
        self.are_numbered = bool(header.number) or 3 * numbered >= max(len(names), 1)
        self._known: dict[tuple[Value, ...], Label] = {}

    def of(self, row: int, values: list[Value]) -> Label:
        width = len(values)
        cells = tuple([values[c] if c < width else None for c in self._columns])
        if (label := self._known.get(cells)) is None:
            label = self._work_out(row, [labels.tidy(cell) for cell in cells])
            if self._repeats and len(self._known) < 2 * MOST_ACCOUNTS:
                self._known[cells] = label
        return label

    def _work_out(self, row: int, texts: list[str]) -> Label:
        number = self._number(row, texts[0]) if self.header.number else ""
        if number:
            texts[0] = ""
        details = [texts.pop(int(bool(self.header.number))) for _ in self.details]
        parts = list(dict.fromkeys(filter(None, texts)))
        name = " ".join(parts)
        if not number:
            number, name = labels.split_label(name, is_numbered=self.are_numbered)
        elif name.startswith(number):
            name = labels.split_label(name)[1]
        names = {name, *parts}
        is_total, is_result = (
            any(map(labels.says_total, names)),
            not number and labels.says_result(name),
        )
        if (is_total or is_result) and self._line_names & set(map(plain_words, names)):
            is_total = is_result = False
        is_count = labels.says_count(name)
        for detail in filter(None, details if number or name else ()):
            code, words = labels.split_label(detail)
            name = ", ".join(filter(None, (name, words if number else detail)))
            number = number and f"{number}-{code or detail}"
        return Label(number[:80], name[: labels.LONGEST_NAME], is_total, is_result, is_count)

    def _number(self, row: int, text: str) -> str:
        sheet = self.header.sheet
        if sheet.notation == "comma" and re.fullmatch(r"\d{1,3}(\.\d{3})+(,0+)?", text):
            text = text.partition(",")[0].replace(".", "")
        code = labels.as_code(text)
        if code is None and _LOST.fullmatch(text):
            raise Unreadable(
                f"{sheet.address(row, self._columns[0])}: a spreadsheet has turned this account's "
                f"number into {quoted(text)}. Format the column as text, and export it again."
            )
        return code or ""
