"""A confirmed mapping, turned into the values of a filing's fields."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from msgspec import Struct

from mlr.engine import Line, Rulebook
from mlr.engine.rounding import to_places
from mlr.filings.fields import fields_of
from mlr.intake.fields import read_amount, read_entry_field
from mlr.intake.own_sheet.rows import Layout, SheetRow
from portal.reading.errors import Problems, Unreadable
from portal.reading.grid import Cell


class Choice(Struct, frozen=True):
    line: str = ""  # "" leaves the row out
    reverse: bool = False


class Mapping(Struct, frozen=True):
    layout: Layout
    choices: dict[int, Choice]  # by row number

    def choice(self, row: SheetRow) -> Choice:
        return self.choices.get(row.number, Choice())


def values_from(rows: Sequence[SheetRow], mapping: Mapping, rulebook: Rulebook) -> dict[str, str]:
    """Rows mapped to one line are added up. Raises Unreadable, with every bad cell."""
    fields, problems = fields_of(rulebook), Problems()
    found: dict[str, list[object]] = defaultdict(list)
    for row in rows:
        choice = mapping.choice(row)
        if choice.line not in rulebook:
            continue
        line = rulebook.line(choice.line)
        for column, cell in row.cells.items():
            if (name := f"line.{line.key}.{column}") not in fields or cell.is_blank:
                continue
            with problems.at(f"{cell.address} ({row.name})"):
                if column in ("amount", "other_months"):
                    value = _amount(line, cell, choice.reverse, mapping.layout.in_thousands)
                else:
                    value = read_entry_field(line, column, cell)
                if value is not None:
                    found[name].append(value)
    values = {}
    for name, parts in found.items():
        field = fields[name]
        with problems.at(field.label):
            values[name] = field.read(field.write(_together(field.kind, parts)))
    problems.raise_if_any()
    if not values:
        raise Unreadable("No row is matched to a line. Choose a line for at least one.")
    return values


def _amount(line: Line, cell: Cell, reverse: bool, in_thousands: bool) -> Decimal | None:
    amount = read_amount(line, cell)
    if amount is None or line.kind != "money":
        return amount
    if in_thousands:
        amount = to_places((cell.decimal() or Decimal(0)) * 1000, 2)
    return -amount if reverse else amount


def _together(kind: str, parts: list) -> Decimal | bool | str:
    if kind == "text":
        return "\n".join(dict.fromkeys(parts))
    if kind in ("money", "count"):
        return sum(parts, Decimal(0))
    if len(set(parts)) > 1:
        raise Unreadable("Its rows give different answers. Keep one of them.")
    return parts[0]
