"""Reads the layout in which CMS publishes the states' MLR summary reports."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import TypeVar

from mlr.engine.rounding import to_places
from portal.reading.errors import Unreadable
from portal.reading.limits import MEGABYTE, Limits
from portal.reading.tables import Column, Row, Source, plain_words, read_table

T = TypeVar("T")

# CMS publishes about 600 rows a year.
LIMITS = Limits(file_bytes=10 * MEGABYTE, unpacked_bytes=50 * MEGABYTE, rows=20_000, cells=500_000)
# The later aliases are the headings of this portal's own summary for CMS.
COLUMNS = (
    Column("state", "State", "E. State"),
    Column("program", "Program name", "J. Program name", required=False),
    Column("program_type", "Program type", "K. Program type"),
    Column("eligibility_group", "Eligibility group", "L. Eligibility group", required=False),
    Column(
        "other_group",
        "If other, describe eligibility group",
        re.compile(r"(m )?if other .*"),
        required=False,
    ),
    Column("plan", "MCO, PIHP, or PAHP name", "I. MCO, PIHP, or PAHP name", "Plan name"),
    Column(
        "start",
        "MLR reporting period start date",
        "N. MLR reporting period start date",
        required=False,
    ),
    Column(
        "end", "MLR reporting period end date", "O. MLR reporting period end date", required=False
    ),
    Column("year", "Report year", required=False),
    Column("numerator", "MLR numerator", "1.3 MLR numerator"),
    Column("denominator", "MLR denominator", "2.3 MLR denominator"),
    Column("member_months", "State-reported member months", "3.1 Member months"),
    Column("published_mlr", "Adjusted MLR", "3.4 Adjusted MLR"),
    Column(
        "remittance",
        "Remittance dollar amount for MLR reporting period",
        "4.6.1 Remittance dollar amount owed for MLR reporting period",
        required=False,
    ),
)
NOT_REPORTED = {"n a", "na", "nr", "not reported", "not applicable"}
# No MLR is this low in percent, and none this high as a fraction.
FRACTIONS_BELOW = 5
LTSS_TYPES = {"mltss only", "mltss"}
TOLERANCE = Decimal("0.1")


@dataclass(frozen=True, kw_only=True)
class Published:
    """One plan's year, as its state reported it."""

    row: int  # from 1, counting only the reports
    state: str
    plan: str
    program: str
    program_type: str
    eligibility_group: str
    start: date | None
    end: date | None
    year: int | None
    numerator: Decimal | None
    denominator: Decimal | None
    member_months: int | None
    published_mlr: Decimal | None
    remittance: Decimal | None
    # What an eligibility group of "Other" is.
    other_group: str = ""

    @property
    def table(self) -> str:
        """Its credibility table."""
        return "ltss" if plain_words(self.program_type) in LTSS_TYPES else "standard"

    def agrees_with(self, ratio: Decimal | None) -> bool:
        published = self.published_mlr
        return ratio is not None and published is not None and abs(ratio - published) <= TOLERANCE


def read_published(source: Source) -> list[Published]:
    table = read_table(source, COLUMNS, LIMITS, from_sas=True)
    rows = [row for row in table if not _is_footnote(row)]
    reports = [_report(row, number) for number, row in enumerate(rows, 1)]
    table.raise_problems()
    if not reports:
        raise Unreadable("The file has a header, but no rows under it.")
    ratios = [report.published_mlr or 0 for report in reports]
    has_percent_signs = any("%" in row.text("published_mlr") for row in rows)
    if not has_percent_signs and max(ratios) < FRACTIONS_BELOW:
        # A spreadsheet dropped the column's percent format.
        return [
            replace(report, published_mlr=report.published_mlr and report.published_mlr * 100)
            for report in reports
        ]
    return reports


def _is_footnote(row: Row) -> bool:
    keys = ("plan", "numerator", "denominator", "member_months", "published_mlr")
    return all(row.cell(key).is_blank for key in keys)


def _report(row: Row, number: int) -> Published:
    def words(key: str) -> str:
        return " ".join(row.text(key).split())

    def reported(key: str, read: Callable[[str], T | None]) -> T | None:
        return None if plain_words(row.cell(key).value) in NOT_REPORTED else read(key)

    # Some states count parts of a month.
    months = reported("member_months", row.money)
    if months is not None and months < 0:
        row.refuse("member_months", "Member months cannot be negative.")
    year = reported("year", row.count)
    if year is not None and not 1990 <= year <= 2100:
        row.refuse("year", f"{year} is not a report year. Write it like 2019.")
    end = reported("end", row.date)
    return Published(
        row=number,
        state=words("state"),
        plan=words("plan"),
        program=words("program"),
        program_type=words("program_type"),
        eligibility_group=words("eligibility_group"),
        other_group=words("other_group"),
        start=reported("start", row.date),
        end=end,
        year=year or (end.year if end else None),
        numerator=reported("numerator", row.money),
        denominator=reported("denominator", row.money),
        member_months=None if months is None else int(to_places(months, 0)),
        published_mlr=reported("published_mlr", row.percent),
        remittance=reported("remittance", row.money),
    )
