"""Bridge: from each audited statement to the comparable amounts. Written, and read back."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from mlr.engine import Report, Rulebook
from mlr.engine.reconciling import reconciled_span
from mlr.intake.choices import read_choice
from mlr.intake.workbook import layout
from mlr.intake.workbook.input_tabs import LARGEST_AMOUNT
from mlr.intake.workbook.tab_writer import Pen
from portal.reading.errors import Problems, Unreadable
from portal.reading.grid import Sheet
from portal.reading.tables import Column, Row, Table, find_table, plain_words
from reconciliation.bridge import (
    DEDUCTIONS,
    MOST_STATEMENTS,
    OPINIONS,
    ZERO,
    Statement,
    overlapping,
    uncovered,
)
from reconciliation.comparison import Comparison
from reconciliation.spans import Span

_AT = {name: place for place, name in enumerate(layout.BRIDGE_HEADINGS)}
_PARTS = ("audited", *DEDUCTIONS, "unaudited")
_OPTIONAL = ("comparable", "ledger", "opinion")
_COLUMNS = [
    Column(name, heading, required=name not in _OPTIONAL)
    for name, heading in layout.BRIDGE_HEADINGS.items()
]
# Begins the label of a row of sums, which is not read.
_SUM = "Comparable:"


def write_bridge(
    pen: Pen, subtitle: str, rulebook: Rulebook, report: Report, rows: Sequence[Comparison]
) -> dict[str, str]:
    """Gives, by row, the cell of its comparable amount."""
    period = reconciled_span(rulebook)
    used, gaps = overlapping(report.statements, period), uncovered(report.statements, period)
    advice = (
        "Comparable = in the statement − outside the period − other business + unaudited months. "
        "A statement's own dates and amounts are changed in the portal."
    )
    advice += "".join(f"\n{each.title}: {each.about}." for each in used if each.about)
    pen.begin(subtitle, advice, [38, 18, 18, *[18] * 6, 12], across=8)
    pen.headings(*layout.BRIDGE_HEADINGS.values(), right=tuple(range(3, 9)), freeze=1)
    cells = {}
    for row in rows:
        if row.derived or not (bridge := row.bridge):
            continue
        top = pen.row
        for statement in used:
            _write_statement(pen, row, statement, period)
        if gaps or row.key in report.unaudited:
            span = Span(gaps[0].start, gaps[-1].end) if gaps else period
            _begin_row(pen, row, span)
            if not used:
                _input(pen, "audited", bridge.audited)
            _input(pen, "unaudited", report.unaudited.get(row.key))
            _end_row(pen, bridge.unaudited if used else bridge.comparable)
        pen.fill("total")
        pen.put(0, f"{_SUM} {row.label}", "total")
        for name in (*_PARTS, "comparable"):
            total = f"ROUND(SUM({pen.at(_AT[name], top)}:{pen.at(_AT[name], pen.row - 1)}),2)"
            pen.formula(_AT[name], total, getattr(bridge, name), "total money")
        cells[row.key] = pen.reference(_AT["comparable"])
        pen.next_row()
    return cells


def _write_statement(pen: Pen, row: Comparison, statement: Statement, period: Span) -> None:
    _begin_row(pen, row, statement.span)
    pen.put(_AT["audited"], statement.audited.get(row.key), "money")
    if statement.span.without([period]) or statement.outside_period:
        _input(pen, "outside_period", statement.outside_period.get(row.key))
    _input(pen, "other_business", statement.other_business.get(row.key))
    pen.put(_AT["ledger"], statement.ledger.get(row.key), "money muted")
    pen.put(_AT["opinion"], OPINIONS.get(statement.opinion), "muted indent")
    _end_row(pen, statement.drawn(row.key))


def _begin_row(pen: Pen, row: Comparison, span: Span) -> None:
    pen.fill()
    pen.put(0, row.label)
    pen.put(_AT["start"], span.start, "date")
    pen.put(_AT["end"], span.end, "date")
    for name in _PARTS:
        pen.put(_AT[name], None, "unused")


def _input(pen: Pen, name: str, amount: Decimal | None) -> None:
    pen.put(_AT[name], amount, "input money")
    pen.between(_AT[name], -LARGEST_AMOUNT, LARGEST_AMOUNT, "Enter an amount in dollars.")


def _end_row(pen: Pen, comparable: Decimal) -> None:
    formula = "ROUND({}-{}-{}+{},2)".format(*(f"ROUND(N({pen.at(_AT[x])}),2)" for x in _PARTS))
    pen.formula(_AT["comparable"], formula, comparable, "money")
    pen.next_row()


@dataclass
class BridgeRead:
    statements: tuple[Statement, ...] = ()
    unaudited: dict[str, Decimal] = field(default_factory=dict)
    # Each row that the sheet has, with its audited amount if that is in no statement.
    typed: dict[str, Decimal | None] = field(default_factory=dict)


def read_bridge(sheets: Sequence[Sheet], rulebook: Rulebook, problems: Problems) -> BridgeRead:
    found = BridgeRead()
    with problems.at(""):
        if (table := _find(sheets)) is not None:
            _read(table, rulebook, found)
            problems.found += table.problems.found
    return found


def _find(sheets: Sequence[Sheet]) -> Table | None:
    """By its headings. A sheet of the user's own may well be called Bridge."""
    named = [sheet for sheet in sheets if plain_words(sheet.name) == plain_words(layout.BRIDGE)]
    with contextlib.suppress(Unreadable):
        return find_table([*named, *sheets], _COLUMNS)
    for sheet in named:
        if any(str(value).startswith(_SUM) for row in sheet.rows.values() for value in row):
            return find_table([sheet], _COLUMNS)
    return None


def _read(table: Table, rulebook: Rulebook, found: BridgeRead) -> None:
    statements: dict[Span, dict[str, Any]] = {}
    seen: dict[tuple[Span, str], int] = {}
    for row in table:
        if row.text("row").startswith(_SUM) or all(row.cell(x).is_blank for x in _PARTS):
            continue
        with table.problems.at(table.sheet.address(row.number)):
            key, span = _place_of(row, rulebook)
            amounts = {name: row.money(name) for name in (*_PARTS, "ledger")}
            found.typed.setdefault(key, None)
            if (first := seen.setdefault((span, key), row.number)) != row.number:
                raise Unreadable(f"Row {first} has the same total and dates. Keep one.")
            if (unaudited := amounts.pop("unaudited")) is not None:
                if any(amounts[name] is not None for name in DEDUCTIONS):
                    raise Unreadable("Give the unaudited months a row of their own.")
                found.unaudited[key] = found.unaudited.get(key, ZERO) + unaudited
                found.typed[key] = amounts["audited"]
                continue
            if amounts["audited"] is None:
                raise Unreadable("The statement has no amount here to take anything out of.")
            parts = statements.setdefault(span, {"opinion": ""})
            parts["opinion"] = read_choice(row.cell("opinion"), OPINIONS) or parts["opinion"]
            for name, amount in amounts.items():
                if amount is not None:
                    parts.setdefault(name, {})[key] = amount
    if len(statements) > MOST_STATEMENTS:
        raise Unreadable(f"The bridge has more than {MOST_STATEMENTS} statements.")
    found.statements = tuple(Statement(**s._asdict(), **statements[s]) for s in sorted(statements))


def _place_of(row: Row, rulebook: Rulebook) -> tuple[str, Span]:
    key = read_choice(row.cell("row"), rulebook.rows)
    start, end = row.cell("start").date(), row.cell("end").date()
    if not (key and start and end and start <= end):
        raise Unreadable("An amount needs its total, its first day and its last day.")
    return key, Span(start, end)
