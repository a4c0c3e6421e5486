"""Reads the table. A plan, a contract or a population may take several rows, which must agree."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from mlr.models.periods import ALL_POPULATIONS
from mlr.periods.forms import LONGEST_POPULATION
from mlr.periods.plan_table import cells
from mlr.periods.plan_table.entries import ContractEntry, PlanEntry
from portal.reading.errors import TooLarge, Unreadable, quoted
from portal.reading.grid import column_letters
from portal.reading.limits import MEGABYTE, Limits
from portal.reading.tables import Row, Source, Table, is_total, plain_words, read_table

# The largest state sent CMS about 60 reports in a year. A load holds the agency's lock throughout.
MOST_ROWS = 500
LIMITS = Limits(file_bytes=2 * MEGABYTE, unpacked_bytes=20 * MEGABYTE, rows=20_000, cells=200_000)
_COMPOSITE = {plain_words(ALL_POPULATIONS), "all", "composite", "none", "n a", "na", ""}


@dataclass(frozen=True)
class Read:
    plans: list[PlanEntry]
    faults: list[str]
    # What was passed over.
    notes: list[str]


def read_plans(source: Source, known_populations: Collection[str] = ()) -> Read:
    """A cell that is one of `known_populations` is taken whole, whatever it looks like."""
    table = read_table(source, cells.COLUMNS, LIMITS)
    if len(table) > MOST_ROWS:
        raise TooLarge(f"The table has {len(table):,} rows. Load up to {MOST_ROWS:,} at a time.")
    totals = [row for row in table if is_total(row.cell("plan").value)]
    rows = [row for row in table if not is_total(row.cell("plan").value)]
    if not rows:
        raise Unreadable("The file has a header, but no rows under it.")
    reader = _Reader(known_populations)
    named = [
        (row, cells.name(row, "plan", 200, required=True), cells.name(row, "code", 40))
        for row in rows
    ]
    for _, name, code in named:
        if code:
            reader.codes[name.casefold()].add(code.casefold())
    for row, name, code in named:
        reader.add(row, name, code)
    notes = [f"{_place(row)} is a total, and was left out." for row in totals]
    return Read(list(reader.plans.values()), table.problems.found, notes + _unread(table))


class _Reader:
    def __init__(self, known_populations: Collection[str]) -> None:
        self.known = known_populations
        self.plans: dict[tuple[str, str], PlanEntry] = {}
        self.codes: dict[str, set[str]] = defaultdict(set)
        # By owner and column: the first value given, its row, and the owner, whose id is the key.
        self._first: dict[tuple[int, str], tuple[Any, int, object]] = {}

    def add(self, row: Row, name: str, code: str) -> None:
        plan = self._plan(row, name, code)
        if kind := cells.kind(row):
            plan.kind = self._agreed(row, plan, "kind", kind)
        for address in cells.officers(row):
            plan.officers.setdefault(address, _place(row, "officers"))

        program = cells.name(row, "program", 200)
        types, days, terms = cells.program_types(row), cells.days(row), cells.terms(row)
        populations = self._populations(row)
        if not program:
            if types or days or terms or populations:
                row.refuse("program", "Name the program that this row is about.")
            return
        contract = next(
            (each for each in plan.contracts if each.program.casefold() == program.casefold()), None
        )
        if contract is None:
            plan.contracts.append(contract := ContractEntry(where=_place(row), program=program))
        if types:
            contract.program_types = self._agreed(row, contract, "program_types", types)
        for key, day in days.items():
            contract.days[key] = self._agreed(row, contract, key, day)
        spellings = {each.casefold(): each for each in contract.populations}
        owners = [
            contract.populations.setdefault(spellings.setdefault(each.casefold(), each), {})
            for each in populations
        ]
        for owner in owners or [contract.terms]:
            for key, value in terms.items():
                owner[key] = self._agreed(row, owner, key, value)

    def _plan(self, row: Row, name: str, code: str) -> PlanEntry:
        entry = PlanEntry(where=_place(row), name=name, code=code)
        codes = {code.casefold()} if code else self.codes[name.casefold()]
        if name and len(codes) > 1:
            row.refuse("code", f"Several plans here are called {name}. Give this row's ID.")
        if not name or len(codes) > 1:
            return entry  # kept out of the result, but its other cells are still checked
        key = ("code", min(codes)) if codes else ("name", name.casefold())
        plan = self.plans.setdefault(key, entry)
        plan.code = plan.code or code
        if plan.name.casefold() != name.casefold():
            row.refuse("plan", f"{plan.where} gives the ID {plan.code} to {quoted(plan.name)}.")
        return plan

    def _populations(self, row: Row) -> list[str]:
        text = row.text("population")
        if text in self.known:
            return [text]
        if plain_words(text) in _COMPOSITE:
            return []
        names = cells.listed(text)
        if any(len(name) > LONGEST_POPULATION for name in names):
            row.refuse("population", f"Use at most {LONGEST_POPULATION} characters for each.")
            return []
        return names

    def _agreed(self, row: Row, owner: object, key: str, value: Any) -> Any:
        first, number, _ = self._first.setdefault((id(owner), key), (value, row.number, owner))
        if first != value:
            row.refuse(key, f"Row {number} says otherwise. Make them agree, or leave one blank.")
        return first


def _place(row: Row, key: str | None = None) -> str:
    return row.table.sheet.address(row.number, row.table.places[key] if key else None)


def _unread(table: Table) -> list[str]:
    sheet = table.sheet
    filled = {cell.column for row in table for cell in sheet.filled_cells(row.number)}
    notes = []
    for column in sorted(filled - set(table.places.values())):
        heading = sheet.cell(table.header_row, column).text()
        about = f"Column {column_letters(column)} ({quoted(heading) if heading else 'no heading'})"
        notes.append(f"{about} is not one of the template's, and was not read.")
    return notes
