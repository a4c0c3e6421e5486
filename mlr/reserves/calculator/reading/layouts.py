"""Finds the amounts on a sheet, each with its two headings."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import islice
from typing import NamedTuple

from mlr.reserves.calculator.reading.labels import is_total, lag_in, period_in
from mlr.reserves.calculator.triangle import ZERO, category_key
from portal.reading.errors import Problems, Unreadable, quoted
from portal.reading.grid import Cell, Sheet, column_letters
from portal.reading.tables import (
    ROWS_SEARCHED_FOR_HEADER,
    Column,
    MissingColumns,
    find_table,
    plain_words,
)

_SPAN = "(month|mo|mth|quarter|qtr|year|yr|period|date|dt|yyyymm|ym|half year)"
_SERVICE = "(incurred|incurral|inc|service|svc|dos|accident|origin|loss)"
_PAYMENT = "(paid|pd|payment|pay|check|calendar|valuation|development|dev)"
SERVICE = Column(
    "incurred",
    re.compile(f"{_SERVICE} ?{_SPAN}|{_SPAN} ?(of )?{_SERVICE}"),
    *("origin", "incurred", "dos", "service", "month", "period", "quarter", "year"),
)
PAYMENT = Column(
    "paid",
    re.compile(f"{_PAYMENT} ?{_SPAN}|{_SPAN} ?(of )?{_PAYMENT}"),
    *("development", "valuation", "lag", "dev", "age"),
    re.compile(f"(development )?lag( {_SPAN}s?)?"),
    *("paid", "payment"),
)
AMOUNT = Column(
    "amount",
    *("amount", "paid amount", "amount paid", "paid amt", "paid claims", "claims paid"),
    re.compile(
        "((total|net|sum of|incremental|cumulative|cum) )?(paid|payments?|amount|amt|claims)"
        "( (amount|amt|claims|loss|losses))?( usd| dollars)?(?<!^paid)"
    ),
    *("values", "value", "dollars", "paid"),
)
CATEGORY = Column(
    "category",
    *("category", "service category", "category of service", "claim category", "cos"),
    *("claim type", "service type", "type of service", "line of business", "lob"),
    required=False,
)
_MEMBERS = ("member months", "members", "membership", "enrollment", "mm")
MEMBERS = Column("member_months", *_MEMBERS, required=False)
_ALL_CATEGORIES = re.compile(
    r"(grand )?totals?|combined|(all|total)( (categories|claims|services))?"
)
# Figures that stand beside a triangle, and are no part of it.
_BESIDE = re.compile(r".*(premium|capitation|revenue|exposure|count|ultimate|reserve|ibnr).*")


class Amount(NamedTuple):
    category: str
    service: Cell
    payment: Cell  # a period or a lag
    cell: Cell
    value: Decimal | None


@dataclass
class Found:
    is_matrix: bool
    amounts: list[Amount] = field(default_factory=list)
    # Each a period of service and its member months.
    members: list[tuple[Cell, Cell]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: Problems = field(default_factory=Problems)

    def add(self, category: str, service: Cell, payment: Cell, cell: Cell) -> None:
        try:
            self.amounts.append(Amount(category, service, payment, cell, cell.money()))
        except Unreadable as error:
            self.problems.add(cell.address, str(error))

    def settle_categories(self) -> None:
        """One spelling for each, and no total of the others."""
        spellings: dict[str, str] = {}
        names = {
            name: spellings.setdefault(category_key(name), " ".join(name.split()))
            for name in dict.fromkeys(amount.category for amount in self.amounts)
        }
        totals = {x for x in spellings.values() if _ALL_CATEGORIES.fullmatch(plain_words(x))}
        if len(totals) == len(spellings):
            totals.clear()
        self.warnings += [
            f"Not read: {quoted(x)}, as a total of the others." for x in sorted(totals)
        ]
        self.amounts = [
            amount._replace(category=name)
            for amount in self.amounts
            if (name := names[amount.category]) not in totals
        ]

    def note_unread(self, sheet: Sheet, rows: Iterable[int], read: set[int]) -> None:
        unread = {cell.column for row in rows for cell in sheet.filled_cells(row)} - read
        if unread:
            letters = ", ".join(map(column_letters, sorted(unread)))
            self.warnings.append(f"Not read: column{'s' * (len(unread) > 1)} {letters}.")


def find_amounts(sheet: Sheet) -> Found | None:
    return _in_rows(sheet) or _in_matrix(sheet)


def _in_rows(sheet: Sheet) -> Found | None:
    try:
        table = find_table([sheet], [SERVICE, PAYMENT, AMOUNT, CATEGORY, MEMBERS])
    except MissingColumns:
        return None
    if len(set(table.places.values())) < len(table.places):
        return None
    found = Found(is_matrix=False, problems=table.problems)
    totals, read = [], []
    for row in table:
        service, payment, amount = map(row.cell, ("incurred", "paid", "amount"))
        category = row.cell("category")
        if _is_total_row(service) or is_total(payment.value):
            totals.append(amount)
        elif not (amount.is_blank and (payment.is_blank or service.is_blank)):
            found.add(category.text(), service, payment, amount)
            read.append(row.number)
            if not row.cell("member_months").is_blank:
                found.members.append((service, row.cell("member_months")))
    if totals:
        _check_total(found, totals[-1], found.amounts)
    found.note_unread(sheet, read, set(table.places.values()))
    return found


def _in_matrix(sheet: Sheet) -> Found | None:
    numbers = sorted(sheet.rows)
    for place, number in enumerate(islice(numbers, ROWS_SEARCHED_FOR_HEADER)):
        filled = list(sheet.filled_cells(number))
        lags = [cell for cell in filled if lag_in(cell.value) is not None]
        periods = [cell for cell in filled if period_in(cell.value)]
        across = max(lags, periods, key=len)
        left = range(across[0].column if len(across) > 1 else 0)
        # A row that starts with its own period holds amounts, however much they look like lags.
        if across is lags and any(cell.column in left for cell in periods):
            return None
        below = numbers[place + 1 :]
        for side in left:
            if any(period_in(sheet.cell(row, side).value) for row in below[:3]):
                return _read_matrix(sheet, number, side, across, below)
    return None


def _read_matrix(
    sheet: Sheet, header: int, side: int, across: list[Cell], rows: list[int]
) -> Found:
    found = Found(is_matrix=True)
    named = {plain_words(cell.value): cell.column for cell in sheet.filled_cells(header)}
    members = next((named[name] for name in _MEMBERS if name in named), -1)
    total = next((column for name, column in named.items() if is_total(name)), -1)
    beside = [column for column in range(across[0].column) if column not in (side, members, total)]
    kind = next((c for c in beside if _holds_names(sheet.cell(row, c) for row in rows[:3])), -1)
    # A heading that cannot be read, before or between others, is a fault and not a column to skip.
    first = across[0].column
    if (
        first - 1 in set(beside) - {kind}
        and first - 1 > side
        and lag_in(across[0].value) != 0
        and not _BESIDE.fullmatch(plain_words(sheet.cell(header, first - 1).value))
    ):
        first -= 1
    columns = [
        column
        for column in range(first, across[-1].column + 1)
        if not is_total(sheet.cell(header, column).value) and column != members
    ]
    category, read = "", []
    for row in rows:
        service = sheet.cell(row, side)
        cells = [sheet.cell(row, column) for column in columns]
        if sheet.rows[row] == sheet.rows[header]:
            continue
        if _is_total_row(service):
            continue
        # Pivot tables name a category once, at the top of its rows.
        category = sheet.cell(row, kind).text() or category
        if not period_in(service.value) and all(cell.is_blank for cell in cells):
            continue
        before = len(found.amounts)
        for cell in cells:
            heading = sheet.cell(header, cell.column)
            if not (cell.is_blank and heading.is_blank):
                found.add(category, service, heading, cell)
        _check_total(found, sheet.cell(row, total), found.amounts[before:])
        if not sheet.cell(row, members).is_blank:
            found.members.append((service, sheet.cell(row, members)))
        read.append(row)
    found.note_unread(sheet, read, {*columns, side, members, total, kind})
    return found


def _is_total_row(service: Cell) -> bool:
    first = service.sheet.cell(service.row, 0)
    return is_total(service.value) or (service.is_blank and is_total(first.value))


def _holds_names(cells: Iterable[Cell]) -> bool:
    return any(re.search(r"[^\W\d]{2}", c.text()) and not period_in(c.value) for c in cells)


def _check_total(found: Found, cell: Cell, amounts: list[Amount]) -> None:
    values = [amount.value for amount in amounts if amount.value]
    try:
        stated = cell.money()
    except Unreadable:
        return
    # The total of running totals is the last of them. Each figure may have been rounded.
    sums = (sum(values, ZERO), *values[-1:])
    if stated is not None and all(abs(stated - each) > len(values) / 2 for each in sums):
        found.warnings.append(
            f"{cell.address}: the total is {stated:,}, but its amounts come to {sums[0]:,}."
        )
