"""A filing written as JSON. docs/calculation.md gives the layout.

filing = read_json(data)  # or from_document(parsed); Unreadable lists every fault
as_json(filing.evaluate())
"""

import json
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from difflib import get_close_matches
from typing import Any

from msgspec.structs import replace

from mlr.engine import (
    DEFAULT_RULEBOOK,
    Earlier,
    Entry,
    Line,
    Preparer,
    Report,
    Rulebook,
    Terms,
    merge_terms,
)
from mlr.engine.model import Dates, Rows
from mlr.engine.terms import read_term
from mlr.filings.fields import fields_of
from mlr.intake.choices import read_choice, read_item_kind
from mlr.intake.fields import read_earlier, read_entry_field
from mlr.intake.filing_file import FilingFile
from mlr.intake.lookup import builtin_rulebook, find_line
from portal.reading.errors import Problems, Unreadable, quoted
from portal.reading.grid import Cell, Sheet
from portal.reading.json_objects import read_object
from reconciliation.bridge import BASES, DEDUCTIONS, MOST_STATEMENTS, OPINIONS, Statement
from reconciliation.comparison import Audited, Item
from reconciliation.spans import Span

MOST_BYTES = 1_000_000
KEYS = (
    "rulebook",
    "terms",
    "lines",
    "other_months",
    "audited",
    "audited_source",
    "dates",
    "statements",
    "unaudited",
    "narrative",
    "preparer",
    "nil_reason",
    "earlier",
    "schedules",
    "plan",
    "about",  # a remark, which is not read
)
_STATEMENT_AMOUNTS = ("audited", *DEDUCTIONS, "ledger")
_STATEMENT_KEYS = ("start", "end", *_STATEMENT_AMOUNTS, "basis", "auditor", "opinion")
FindRulebook = Callable[[str], Rulebook]
_NO_SHEET = Sheet("")


def read_json(
    data: bytes, rulebook: Rulebook | None = None, *, find: FindRulebook = builtin_rulebook
) -> FilingFile:
    return from_document(read_object(data, MOST_BYTES), rulebook, find=find)


def from_document(
    document: Mapping[str, Any],
    rulebook: Rulebook | None = None,
    *,
    find: FindRulebook = builtin_rulebook,
) -> FilingFile:
    """A given rulebook replaces the one that the document names, which `find` would look up."""
    reader = _Reader()
    parts = reader.members("", document, KEYS)
    rulebook = rulebook or find(reader.text("rulebook", parts.get("rulebook")) or DEFAULT_RULEBOOK)
    if parts.get("lines") in (None, {}) and not parts.get("nil_reason"):
        reader.problems.add("lines", 'Give the figures here, like {"capitation": "1000000"}.')
    rulebook = reader.dated(parts.get("dates"), rulebook)
    terms = reader.terms(parts.get("terms"), rulebook)
    audited = reader.members("audited", parts.get("audited"), rulebook.rows)
    topics = [topic.key for topic in rulebook.topics]
    report = Report(
        lines=reader.column("lines", parts.get("lines"), rulebook),
        other_months=reader.column("other_months", parts.get("other_months"), rulebook),
        audited={row: reader.audited(row, value, rulebook) for row, value in audited.items()},
        audited_source=reader.text("audited_source", parts.get("audited_source")),
        narrative=reader.texts("narrative", parts.get("narrative"), topics),
        preparer=Preparer(
            **reader.texts("preparer", parts.get("preparer"), Preparer.__struct_fields__)
        ),
        nil_reason=reader.text("nil_reason", parts.get("nil_reason")),
        earlier=reader.earlier(parts.get("earlier"), rulebook),
        schedules=reader.schedules(parts.get("schedules"), rulebook),
        statements=reader.statements(parts.get("statements"), rulebook),
        unaudited=reader.amounts("unaudited", parts.get("unaudited"), rulebook),
    )
    if report.other_months and not rulebook.has_other_months:
        reader.problems.add("other_months", f"The rulebook {rulebook.name} has only one column.")
    plan = reader.text("plan", parts.get("plan"))
    reader.problems.raise_if_any()
    return FilingFile(rulebook, report, terms, plan)


def _cell(value: Any) -> Cell:
    """A value is read as a spreadsheet's cell would be."""
    if isinstance(value, list | dict):
        raise Unreadable("Give one value here, not a list or an object.")
    return Cell(value, _NO_SHEET, 0, 0)


@contextmanager
def _as_unreadable() -> Iterator[None]:
    try:
        yield
    except Unreadable:
        raise
    except ValueError as error:
        raise Unreadable(str(error)) from None


def _in_full(value: Any) -> Any:
    """A bare amount is short for {"amount": …}."""
    return value if isinstance(value, dict) else {"amount": value}


class _Reader:
    """Reads on past a fault, which it notes under the path of its key."""

    def __init__(self) -> None:
        self.problems = Problems()

    def members(self, path: str, value: Any, known: Collection[str] = ()) -> dict[str, Any]:
        """An object's members. Where keys are `known`, any other is a fault."""
        if not isinstance(value, Mapping):
            if value is not None:
                self.problems.add(path, "This must be an object, in braces.")
            return {}
        if not known:
            return dict(value)
        members: dict[str, Any] = {}
        for given, member in value.items():
            key = given.strip().lower()
            if key in members:
                self.problems.add(path, f"The key {quoted(key)} is given twice.")
            elif key in known:
                members[key] = member
            elif not self.problems.is_full:
                near = get_close_matches(key[:80], known, n=1)
                advice = f"Did you mean {near[0]}?" if near else f"Use {', '.join(known)}."
                self.problems.add(path, f"The key {quoted(given)} is not known. {advice}")
        return members

    def text(self, path: str, value: Any) -> str:
        with self.problems.at(path):
            return _cell(value).text()
        return ""

    def texts(self, path: str, value: Any, known: Collection[str]) -> dict[str, str]:
        members = self.members(path, value, known)
        return {key: self.text(f"{path}.{key}", text) for key, text in members.items()}

    def terms(self, value: Any, rulebook: Rulebook) -> Terms:
        readable = {}
        for name, given in self.members("terms", value, Terms.__struct_fields__).items():
            with self.problems.at("terms"), _as_unreadable():
                if name != "tiers":
                    _cell(given)
                read_term(name, given)
                readable[name] = given
        if not self.problems.found:
            with self.problems.at("terms"), _as_unreadable():
                return merge_terms(rulebook.terms, readable)
        return rulebook.terms

    def _asked(self, path: str, value: Any, known: Collection[str], what: str) -> dict[str, Any]:
        if value and not known:
            self.problems.add(path, f"The rulebook has no {what}. Leave this out.")
            return {}
        return self.members(path, value, known)

    def earlier(self, value: Any, rulebook: Rulebook) -> dict[str, tuple[Earlier, ...]]:
        most = {rule.key: rule.years - 1 for rule in rulebook.settlements if rule.years > 1}
        found = {}
        for key, years in self._asked("earlier", value, most, "settlement of pooled years").items():
            path = f"earlier.{key}"
            if not isinstance(years, list) or len(years) > most[key]:
                self.problems.add(path, f"Give a list of at most {most[key]} earlier years.")
                continue
            read = (self._year(f"{path}, year {n}", year) for n, year in enumerate(years, 1))
            found[key] = tuple(filter(None, read))
        return found

    def _year(self, path: str, given: Any) -> Earlier | None:
        members = self.members(path, given, Earlier.__struct_fields__)
        with self.problems.at(path):
            return read_earlier(
                {name: _cell(members.get(name)) for name in Earlier.__struct_fields__}
            )
        return None

    def schedules(self, value: Any, rulebook: Rulebook) -> dict[str, Rows]:
        found = {}
        for key, rows in self._asked("schedules", value, rulebook.schedules, "schedules").items():
            with self.problems.at(f"schedules.{key}"):
                if text := fields_of(rulebook)[f"schedule.{key}"].read(rows):
                    found[key] = tuple(json.loads(text))
        return found

    def column(self, path: str, value: Any, rulebook: Rulebook) -> dict[str, Entry]:
        entries: dict[str, Entry] = {}
        for name, given in self.members(path, value).items():
            if self.problems.is_full:
                break
            with self.problems.at(path):
                line = find_line(rulebook, name)
                if line.key in entries:
                    raise Unreadable(f"{quoted(name, 80)} gives {line.key} a second time.")
                entries[line.key] = self._entry(f"{path}.{line.key}", line, given)
        return entries

    def _entry(self, path: str, line: Line, given: Any) -> Entry:
        values = {}
        for name, value in self.members(path, _in_full(given), Entry.__struct_fields__).items():
            with self.problems.at(path if name == "amount" else f"{path}.{name}"):
                values[name] = read_entry_field(line, name, _cell(value))
        return Entry(**values)

    def dated(self, value: Any, rulebook: Rulebook) -> Rulebook:
        """The run-out and due dates keep their distance from the end, unless they are given."""
        members = self.members("dates", value, Dates.__struct_fields__)
        span = self._span("dates", members) if members else None
        if span is None:
            return rulebook
        usual, later = rulebook.dates, {}
        for name in ("run_out", "due"):
            with self.problems.at(f"dates.{name}"):
                wait = getattr(usual, name) - usual.end
                later[name] = _cell(members.get(name)).date() or span.end + wait
        return rulebook.dated(replace(usual, **span._asdict(), **later))

    def _span(self, path: str, members: Mapping[str, Any]) -> Span | None:
        days = []
        for name in Span._fields:
            with self.problems.at(f"{path}.{name}"):
                day = _cell(members.get(name)).date()
                if day is None or not 1900 <= day.year <= 2200:
                    raise Unreadable("Give a date, such as 2025-06-30.")
                days.append(day)
        if len(days) == 2 and days[1] < days[0]:
            self.problems.add(path, f"It ends on {days[1]}, before it starts on {days[0]}.")
            return None
        return Span(*days) if len(days) == 2 else None

    def amounts(self, path: str, value: Any, rulebook: Rulebook) -> dict[str, Decimal]:
        found = {}
        for row, given in self.members(path, value, rulebook.rows).items():
            with self.problems.at(f"{path}.{row}"):
                if (amount := _cell(given).money()) is not None:
                    found[row] = amount
        return found

    def statements(self, value: Any, rulebook: Rulebook) -> tuple[Statement, ...]:
        if not isinstance(value, list | None) or len(value or ()) > MOST_STATEMENTS:
            advice = f"Give a list of at most {MOST_STATEMENTS}, in square brackets."
            self.problems.add("statements", advice)
            return ()
        found = []
        for number, given in enumerate(value or (), 1):
            path = f"statements, number {number}"
            members = self.members(path, given, _STATEMENT_KEYS)
            if members.get("audited") in (None, {}):
                self.problems.add(path, 'Give its amounts, like "audited": {"premium": "1000"}.')
            parts: dict[str, Any] = {
                name: self.amounts(f"{path}.{name}", members.get(name), rulebook)
                for name in _STATEMENT_AMOUNTS
            }
            for name in DEDUCTIONS:
                for row in sorted(parts[name].keys() - parts["audited"].keys()):
                    self.problems.add(f"{path}.{name}.{row}", "The statement has no such amount.")
            parts |= {
                "auditor": self.text(f"{path}.auditor", members.get("auditor")),
                "basis": self._choice(f"{path}.basis", members.get("basis"), BASES),
                "opinion": self._choice(f"{path}.opinion", members.get("opinion"), OPINIONS),
            }
            if span := self._span(path, members):
                found.append(Statement(**span._asdict(), **parts))
        return tuple(found)

    def _choice(self, path: str, value: Any, choices: Mapping[str, str]) -> str:
        with self.problems.at(path):
            return read_choice(_cell(value), choices)
        return ""

    def audited(self, row: str, given: Any, rulebook: Rulebook) -> Audited:
        path = f"audited.{row}"
        members = self.members(path, _in_full(given), Audited.__struct_fields__)
        amount = None
        with self.problems.at(path):
            amount = _cell(members.get("amount")).money()
        commentary = self.text(f"{path}.commentary", members.get("commentary"))
        items = self._items(f"{path}.items", members.get("items") or [], row, rulebook)
        return Audited(amount, commentary, items)

    def _items(self, path: str, given: Any, row: str, rulebook: Rulebook) -> tuple[Item, ...]:
        if not isinstance(given, list):
            self.problems.add(path, "This must be a list, in square brackets.")
            return ()
        items = []
        for number, value in enumerate(given, 1):
            where = f"{path}, item {number}"
            members = self.members(where, value, Item.__struct_fields__)
            with self.problems.at(where):
                if (amount := _cell(members.get("amount")).money()) is None:
                    raise Unreadable("It needs an amount.")
                cells = (_cell(members.get(name)) for name in ("kind", "other_row"))
                kind = read_item_kind(*cells, row=row, labels=rulebook.rows)
                items.append(Item(_cell(members.get("description")).text(), amount, *kind))
        return tuple(items)
