"""Taking a workbook back, however it was rearranged or saved. Totals are never read."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from msgspec.structs import replace

from mlr.engine import Entry, Preparer, Report, Rulebook
from mlr.filings.fields import LONGEST_NAME, LONGEST_NOTE, LONGEST_TEXT
from mlr.intake.choices import read_item_kind
from mlr.intake.fields import read_entry, read_words
from mlr.intake.workbook import layout
from mlr.intake.workbook.bridge_tab import read_bridge
from mlr.intake.workbook.layout import Cover
from mlr.intake.workbook.state_tabs import read_earlier_tab, read_schedule_tabs
from portal.reading.errors import Problems, Unreadable, quoted
from portal.reading.grid import Cell, Sheet
from portal.reading.tables import Column, Row, Table, find_table, plain_words
from reconciliation.comparison import Audited, Item
from reconciliation.models import MOST_ITEMS

_KEY = Column("key", layout.KEY, required=False)
_TABLES = {
    layout.ATTESTATION: [Column("label", layout.ITEM), Column("entry", layout.ENTRY), _KEY],
    layout.NARRATIVE: [Column("label", layout.TOPIC), Column("method", layout.METHOD), _KEY],
    layout.DATA: [
        Column("label", layout.LINE),
        *(
            Column(field, heading, required=field != "other_months")
            for field, heading in layout.ENTRY_HEADINGS.items()
        ),
        _KEY,
    ],
    layout.RECONCILIATION: [
        Column("label", layout.ITEM),
        Column("audited", layout.AUDITED),
        Column("commentary", layout.COMMENTARY),
        _KEY,
    ],
}
_ITEMS = [
    Column("row", layout.RECONCILES),
    Column("amount", layout.ITEM_AMOUNT),
    Column("description", layout.DESCRIPTION),
    Column("kind", layout.ITEM_KIND, required=False),
    Column("other_row", layout.OTHER_ROW, required=False),
]
_PREPARER = {f"preparer_{key}": label for key, label in layout.PREPARER_LABELS.items()}
_FACTS = (
    layout.COVER_LABELS | layout.DATE_LABELS | _PREPARER | layout.TERM_LABELS | layout.FORM_LABELS
)
_RARE_FACTS = layout.TIER_LABELS | {"nil_reason": layout.NIL_REASON, "interim": layout.INTERIM}
_FACTS |= _RARE_FACTS
_OPTIONAL_FACTS = (
    *_RARE_FACTS,
    "mlr_places",
    "contract",
    "program",
    "population",
    "format",
    "revision",
)
_RESTORE = "Put it back, or copy your figures into a new download."


@dataclass(frozen=True)
class Heading:
    """What a workbook says about itself."""

    cover: Cover
    rulebook: str
    dates: dict[str, date]
    terms: dict[str, Any]  # for merge_terms


def is_workbook(sheets: Sequence[Sheet]) -> bool:
    """Whether these sheets began as the portal's workbook. One tab saved alone is a plain sheet."""
    if len(sheets) < 2:
        return False
    for sheet in sheets:
        for values in list(sheet.rows.values())[:100]:
            if any(str(value).startswith(f"{layout.FORMAT_NAME}/") for value in values):
                return True
    with contextlib.suppress(Unreadable):
        return find_table(sheets, _TABLES[layout.DATA]).has("key")
    return False


class WorkbookReader:
    """Read `heading` first: if this is the wrong workbook, its other faults do not matter."""

    def __init__(self, sheets: Sequence[Sheet]) -> None:
        self.problems, self._sheets = Problems(), sheets
        self.unmatched: list[str] = []  # rows with figures that were added to the workbook
        self._tables: dict[str, Table] = {}
        for name in _TABLES:
            with self.problems.at(""):
                self._tables[name] = _find_tab(sheets, name)
        self.problems.raise_if_any()
        rows = self._rows(layout.ATTESTATION, _FACTS, optional=_OPTIONAL_FACTS)
        self._facts = {key: row.cell("entry") for key, row in rows.items()}

    def heading(self) -> Heading:
        """Faults in dates and terms are noted, to be raised with all the others by `report`."""
        if (found := self._fact("format")) and found != layout.FORMAT:
            raise Unreadable(
                f"The workbook's format is {quoted(found)}. This portal reads {layout.FORMAT}."
            )
        dates, terms = {}, {}
        tiers: dict[str, dict[str, Any]] = {}
        for key, cell in self._facts.items():
            with self.problems.at(f"{cell.address} ({_FACTS[key]})"):
                if key in layout.DATE_LABELS and (day := cell.date()):
                    dates[key] = day
                elif key in (*layout.TERM_LABELS, "interim"):
                    terms[key] = _read_term(key, cell)
                elif key in layout.TIER_LABELS:
                    tier, _, part = key.rpartition("_")
                    tiers.setdefault(tier, {})[part] = cell.percent()
        terms["tiers"] = list(tiers.values())
        cover = Cover(**{key: self._fact(key) for key in (*layout.COVER_LABELS, "revision")})
        return Heading(cover, self._fact("rulebook"), dates, terms)

    def report(self, rulebook: Rulebook) -> Report:
        """Raises every fault at once."""
        lines, other_months = self._entries(rulebook)
        topics = self._rows(layout.NARRATIVE, {topic.key: topic.label for topic in rulebook.topics})
        narrative = {
            key: self._words(row.cell("method"), LONGEST_TEXT) for key, row in topics.items()
        }
        bridge = read_bridge(self._sheets, rulebook, self.problems)
        audited, source = self._audited(rulebook.rows, bridge.typed)
        schedules = read_schedule_tabs(self._sheets, rulebook, self.problems, self.unmatched)
        earlier = read_earlier_tab(self._sheets, self.problems)
        nil_reason = self._fact("nil_reason")
        preparer = {key: self._fact(f"preparer_{key}") for key in layout.PREPARER_LABELS}
        for table in self._tables.values():
            self.problems.found += table.problems.found
        self.problems.raise_if_any()
        return Report(
            lines=lines,
            other_months=other_months,
            audited=audited,
            audited_source=source,
            narrative={key: text for key, text in narrative.items() if text},
            preparer=Preparer(**preparer),
            nil_reason=nil_reason,
            earlier=earlier,
            schedules=schedules,
            statements=bridge.statements,
            unaudited=bridge.unaudited,
        )

    def _fact(self, key: str) -> str:
        longest = LONGEST_NAME if key in _PREPARER else LONGEST_NOTE
        return self._words(self._facts[key], longest) if key in self._facts else ""

    def _words(self, cell: Cell, longest: int = LONGEST_NAME) -> str:
        with self.problems.at(cell.address):
            if len(text := read_words(cell)) > longest:
                raise Unreadable(
                    f"This has {len(text):,} characters and the limit is {longest:,}. Shorten it."
                )
            return text
        return ""

    def _rows(
        self, tab: str, labels: Mapping[str, str], optional: Sequence[str] = (), before: int = 0
    ) -> dict[str, Row]:
        """The row of each key. Where a key was erased, the row is known by its label."""
        rows = [row for row in self._tables[tab] if not before or row.number < before]
        keyed = {row.text("key") for row in rows}
        by_label = {plain_words(label): key for key, label in labels.items() if key not in keyed}
        by_label |= {
            plain_words(old): k for old, k in layout.FORMER_LABELS.items() if k not in keyed
        }
        found: dict[str, Row] = {}
        for row in rows:
            key = row.text("key") or by_label.get(plain_words(row.text("label")), "")
            if key in found:
                row.refuse(
                    None,
                    f"{quoted(labels[key], 80)} is also in row {found[key].number}. Keep one.",
                )
            elif key in labels:
                found[key] = row
        for key, label in labels.items():
            if key not in found and key not in optional:
                where = f"Sheet {quoted(self._tables[tab].sheet.name)}"
                self.problems.add(
                    where, f"the row {quoted(label, 80)} ({key}) is missing. {_RESTORE}"
                )
        return found

    def _entries(self, rulebook: Rulebook) -> tuple[dict[str, Entry], dict[str, Entry]]:
        table = self._tables[layout.DATA]
        rows = self._rows(
            layout.DATA,
            {line.key: line.label for line in rulebook.lines},
            optional=list(rulebook.computed),
        )
        if rulebook.has_other_months and not table.has("other_months"):
            where, heading = table.sheet.address(table.header_row), layout.ENTRY_HEADINGS
            self.problems.add(
                where, f"the column {quoted(heading['other_months'])} is missing. {_RESTORE}"
            )
        lines, other_months = {}, {}
        for key, row in rows.items():
            if key in rulebook.computed:
                continue
            line = rulebook.line(key)
            cells = {name: row.cell(name) for name in ("amount", "in_parent", "estimate")}
            entry = read_entry(line, cells, self.problems)
            lines[key] = replace(entry, note=self._words(row.cell("note"), LONGEST_NOTE))
            other = row.cell("other_months")
            if rulebook.in_other_months(line):
                amount = read_entry(line, {"amount": other}, self.problems).amount
                other_months[key] = Entry(amount, entry.in_parent)
            elif not other.is_blank:
                row.refuse("other_months", f"{line.label} is asked only once. Clear this cell.")
        self.unmatched = list(_added_rows(table, {row.number for row in rows.values()}))
        return lines, other_months

    def _audited(
        self, asked: dict[str, str], bridged: Mapping[str, Decimal | None]
    ) -> tuple[dict[str, Audited], str]:
        """The cell of a row that is `bridged` is a formula, and is not read."""
        sheet = self._tables[layout.RECONCILIATION].sheet
        items: dict[str, list[Item]] = {key: [] for key in asked}
        items_start = 0
        with self.problems.at(""):
            self._tables["items"] = table = find_table([sheet], _ITEMS)
            items_start = table.header_row
            for key, item in self._items(table, asked):
                items[key].append(item)
                if len(items[key]) == MOST_ITEMS + 1:
                    self.problems.add(
                        f"Sheet {quoted(sheet.name)}",
                        f"{asked[key]} has more than {MOST_ITEMS} reconciling items. Combine some.",
                    )
        labels = asked | {"audited_source": layout.AUDITED_SOURCE}
        rows = self._rows(layout.RECONCILIATION, labels, before=items_start)
        source = rows.pop("audited_source", None)
        audited = {
            key: Audited(
                bridged[key] if key in bridged else row.money("audited"),
                self._words(row.cell("commentary"), LONGEST_TEXT),
                tuple(items[key]),
            )
            for key, row in rows.items()
        }
        return (
            {key: row for key, row in audited.items() if row != Audited()},
            self._words(source.cell("audited")) if source else "",
        )

    def _items(self, table: Table, asked: dict[str, str]) -> Iterator[tuple[str, Item]]:
        keys = {plain_words(name): key for key, label in asked.items() for name in (key, label)}
        for row in table:
            if row.cell("amount").is_blank and row.cell("description").is_blank:
                continue
            key = keys.get(plain_words(row.text("row")))
            amount = row.money("amount", required=True)
            description = self._words(row.cell("description"))
            if key is None:
                row.refuse("row", f"Choose one of: {', '.join(asked.values())}.")
            elif amount is not None:
                with table.problems.at(table.sheet.address(row.number)):
                    cells = row.cell("kind"), row.cell("other_row")
                    kind = read_item_kind(*cells, row=key, labels=asked)
                    yield key, Item(description, amount, *kind)


def _find_tab(sheets: Sequence[Sheet], name: str) -> Table:
    """By name, or by its headings if it was renamed."""
    if named := [sheet for sheet in sheets if plain_words(sheet.name) == plain_words(name)]:
        if not named[0].rows:
            raise Unreadable(f"The sheet {quoted(name)} is empty. {_RESTORE}")
        return find_table(named, _TABLES[name])
    tables = []
    for sheet in sheets:
        with contextlib.suppress(Unreadable):
            tables.append(find_table([sheet], _TABLES[name]))
    if len(tables) > 1:
        raise Unreadable(f"Several sheets look like {quoted(name)}. Give the right one that name.")
    if not tables:
        raise Unreadable(f"The sheet {quoted(name)} is missing. {_RESTORE}")
    return tables[0]


def _read_term(key: str, cell: Cell) -> Any:
    if key.startswith("round_") or key == "interim":
        return bool(cell.flag())
    if key == "minimum_mlr" and cell.text().casefold() in ("", "none"):
        return None
    if key in ("minimum_mlr", "reconciliation_threshold"):
        return cell.percent()
    return cell.count() if key == "mlr_places" else cell.text().casefold()


def _added_rows(table: Table, known: set[int]) -> Iterator[str]:
    for row in table:
        amounts = " and ".join(filter(None, (row.text("amount"), row.text("other_months"))))
        if row.number not in known and amounts:
            name = quoted(row.text("label") or row.text("key") or "No label", 80)
            yield f"{table.sheet.address(row.number)}: {name}, {amounts[:80]}"
