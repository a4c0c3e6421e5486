"""The state's own payment and enrollment records, as a table to fill in and load."""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from mlr.engine import Months, merge_terms
from mlr.engine.model import as_months
from mlr.models import Filing, Period
from portal import exports
from portal.reading import tables
from portal.reading.errors import Unreadable, quoted
from portal.reading.limits import TABLES
from portal.reading.tables import Column, Row, plain_words
from reconciliation.comparison import is_significant

LARGEST = 10**12 - 1
COLUMNS = [
    Column("plan", "Plan", "Plan name", "Health plan", "MCO"),
    Column("code", "Plan ID", "Plan code", required=False),
    Column("program", "Program", "Contract", required=False),
    Column("population", "Population", required=False),
    Column("period", "Period", required=False),
    Column("filing", "Filing", "Filing number", required=False),
    Column("month", "Month", required=False),
    Column("rate_cell", "Rate cell", required=False),
    Column("premium", "Capitation", "Capitation paid", "Premium", "Premium paid", required=False),
    Column("member_months", "Member months", "Enrollment", required=False),
]
_MONTH_LAYOUTS = ("%Y-%m", "%Y%m", "%m/%Y", "%b %Y", "%B %Y", "%b-%Y", "%b-%y")


@dataclass
class Figures:
    """None: the file gives no such figure."""

    premium: Decimal | None = None
    member_months: Months | None = None


@dataclass(frozen=True)
class Difference:
    """One figure as the state has it and as the plan filed it."""

    recorded: Decimal | int | None
    filed: Decimal | int | None
    threshold: Decimal

    @property
    def percent(self) -> Decimal | None:
        if not self.recorded or self.filed is None:
            return None
        return Decimal(self.filed - self.recorded) * 100 / self.recorded

    @property
    def is_finding(self) -> bool:
        if self.recorded is None or self.filed is None:
            return False
        gap = Decimal(self.filed - self.recorded)
        return is_significant(gap, Decimal(self.recorded), self.threshold)


def differences(filing: Filing, period: Period) -> tuple[Difference, Difference]:
    """In premium, then in member months."""
    threshold = merge_terms(period.terms, filing.term_overrides).reconciliation_threshold
    version = filing.latest_version
    premium, months = (version.premium, version.member_months) if version else (None, None)
    return (
        Difference(filing.state_premium, premium, threshold),
        Difference(filing.state_member_months, months, threshold),
    )


def filings_of(period: Period) -> list[Filing]:
    filings = period.filings.select_related("plan", "contract").defer("texts")
    return list(filings.order_by("plan__name", "contract__program", "population", "pk"))


def template(period: Period) -> exports.Table:
    names = ("Plan", "Plan ID", "Program", "Population", "Period")
    columns = [
        *map(exports.Column, names),
        exports.Column("Filing", "number"),
        exports.Column("Capitation", "money"),
        exports.Column("Member months", "count"),
    ]
    rows = [
        [
            *(filing.plan.name, filing.plan.code, filing.contract.program, filing.population),
            *(period.name, filing.pk, filing.state_premium, filing.state_member_months),
        ]
        for filing in filings_of(period)
    ]
    note = "Fill in the last two columns. Capitation is all that the state paid as premium."
    return exports.Table("Records", columns, rows, f"The state's records, {period}", [note])


def read_records(source: tables.Source, period: Period) -> dict[int, Figures]:
    """By filing id. Rows that differ in month or rate cell are added up. Raises Unreadable."""
    table = tables.read_table(source, COLUMNS, TABLES)
    if not (table.has("premium") or table.has("member_months")):
        raise Unreadable(
            "The table needs a “Capitation” column, a “Member months” column, or both."
        )
    directory = _Directory(period)
    found: dict[int, Figures] = defaultdict(Figures)
    first_rows: dict[tuple[object, ...], int] = {}
    for row in table:
        premium, months = row.money("premium"), row.member_months("member_months")
        if directory.is_total(row) or (
            row.cell("plan").is_blank and (premium, months) == (None, None)
        ):
            continue
        filing = directory.match(row)
        if filing is None or (premium, months) == (None, None):
            continue
        part = (filing.pk, _month(row, period), plain_words(row.text("rate_cell")))
        if first_rows.setdefault(part, row.number) != row.number:
            row.refuse(
                None,
                f"Row {first_rows[part]} is for the same filing. Keep one, or tell them apart "
                "in a “Month” or “Rate cell” column.",
            )
        figures = found[filing.pk]
        if premium is not None:
            figures.premium = (figures.premium or 0) + premium
        if months is not None:
            figures.member_months = as_months((figures.member_months or 0) + months)
    for filing_id, figures in found.items():
        if not all(0 <= (n or 0) <= LARGEST for n in (figures.premium, figures.member_months)):
            where = str(directory.by_id[filing_id])
            table.problems.add(where, f"The figures must add up to between 0 and {LARGEST:,}.")
    table.raise_problems()
    if not found:
        raise Unreadable("The table holds no figures. Fill in capitation or member months.")
    return dict(found)


class _Directory:
    """Finds the one filing that agrees with everything that a row says of it."""

    def __init__(self, period: Period) -> None:
        self.period = period
        self.by_id = {filing.pk: filing for filing in filings_of(period)}
        self.by_plan: dict[str, list[Filing]] = defaultdict(list)
        for filing in self.by_id.values():
            plan = filing.plan
            for name in {_key(plan.name), _key(plan.code), _key(str(plan))} - {""}:
                self.by_plan[name].append(filing)

    def is_total(self, row: Row) -> bool:
        name = _key(row.text("plan"))
        return name in ("total", "totals", "grand total") and name not in self.by_plan

    def match(self, row: Row) -> Filing | None:
        name, period = row.text("plan", required=True), row.text("period")
        if not name:
            return None
        if period and _key(period) != _key(self.period.name):
            row.refuse("period", f"This row is for {quoted(period)}, not {self.period}.")
            return None
        filings = self.by_plan.get(_key(name), [])
        if not filings:
            row.refuse("plan", f"No plan called {quoted(name)} files for {self.period}.")
            return None
        for column in ("code", "program", "population", "filing"):
            if said := _key(
                str(row.count(column) or "") if column == "filing" else row.text(column)
            ):
                filings = [filing for filing in filings if _key(_fact(filing, column)) == said]
            if not filings:
                value = quoted(row.text(column))
                row.refuse(column, f"No filing of {quoted(name)} in {self.period} has {value}.")
                return None
        if len(filings) > 1:
            row.refuse(
                None,
                f"{len(filings)} filings fit {quoted(name)}. Add the Plan ID, Program or "
                "Population, or start from the template.",
            )
            return None
        return filings[0]


def _fact(filing: Filing, column: str) -> str:
    return {
        "code": filing.plan.code,
        "program": filing.contract.program,
        "population": filing.population,
        "filing": str(filing.pk),
    }[column]


def _key(text: str) -> str:
    """Spreadsheets drop the zeros that lead a number."""
    words = plain_words(text)
    return words.lstrip("0") or words if words.isdigit() else words


def _written_month(text: str) -> date | None:
    # Five digits are a spreadsheet's day number, which %Y%m would take for a year and a month.
    if re.fullmatch(r"\d{5}", text):
        return None
    for layout in _MONTH_LAYOUTS:
        with suppress(ValueError):
            return datetime.strptime(text, layout).date()  # noqa: DTZ007
    return None


def _month(row: Row, period: Period) -> date | None:
    day = _written_month(row.text("month")) or row.date("month")
    if day is None:
        return None
    month = day.replace(day=1)
    if not period.start.replace(day=1) <= month <= period.end:
        row.refuse("month", f"{month:%B %Y} is outside {period}. Take this row out.")
    return month
