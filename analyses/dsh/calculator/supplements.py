"""Tables that go with an impact file: per-claim amounts, days and MA penetration."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal

from analyses.dsh.calculator.impact_file import (
    CCN_HEADINGS,
    PER_CLAIM_HEADINGS,
    Hospital,
    figure,
    keyed_rows,
)
from analyses.figures import HUNDRED
from portal.reading.errors import Problems, Unreadable
from portal.reading.tables import Column, MissingColumns, Row, Table, find_table, read_sheets

_PENETRATION = ("ma_penetration", "Penetration", "Medicare Advantage Penetration")
_BY_HOSPITAL = (
    Column("ccn", *CCN_HEADINGS),
    Column("per_claim", *PER_CLAIM_HEADINGS, required=False),
    Column("factor_3", "Factor 3", "UCP_ADJ", required=False),
    Column("medicaid_days", required=False),
    Column("ssi_days", "Medicare SSI Days", required=False),
    Column("penetration", *_PENETRATION, required=False),
    Column("rural_demonstration", required=False),
)
_BY_COUNTY = (
    Column("penetration", *_PENETRATION),
    Column("ssa", "SSA", "SSA County Code", "ssa_county", required=False),
    Column("fips", "FIPS", "FIPS County Code", "fips_county", required=False),
)
_LAYOUTS = (
    "It needs a ccn column with any of ucp_per_claim, factor_3, medicaid_days and ssi_days, "
    "ma_penetration or rural_demonstration; or else Penetration with an SSA or FIPS county code."
)


@dataclass
class Supplements:
    """Each by CCN, except the counties."""

    per_claim: dict[str, Decimal] = field(default_factory=dict)
    factor_3: dict[str, Decimal] = field(default_factory=dict)
    days: dict[str, Decimal] = field(default_factory=dict)  # Medicaid and SSI together
    penetration: dict[str, Decimal] = field(default_factory=dict)
    ssa_counties: dict[str, Decimal] = field(default_factory=dict)
    fips_counties: dict[str, Decimal] = field(default_factory=dict)
    rural_demonstration: set[str] = field(default_factory=set)

    def penetration_of(self, hospital: Hospital) -> Decimal | None:
        found = (
            self.penetration.get(hospital.ccn),
            self.ssa_counties.get(hospital.ssa_county or ""),
            self.fips_counties.get(hospital.fips_county or ""),
        )
        return next((value for value in found if value is not None), None)

    @property
    def penetrations(self) -> list[Decimal]:
        """What the quartiles divide: counties if they were given, else hospitals."""
        return list((self.ssa_counties or self.fips_counties or self.penetration).values())


def read_supplements(files: Iterable[tuple[str, bytes]]) -> Supplements:
    """Each file is known by its headings, and its faults are listed under its name."""
    supplements, problems = Supplements(), Problems()
    for name, data in files:
        with problems.at(name):
            _read(data, supplements)
    problems.raise_if_any()
    return supplements


def _read(data: bytes, into: Supplements) -> None:
    sheets = read_sheets(data, from_sas=True)
    for columns, read in ((_BY_HOSPITAL, _read_hospitals), (_BY_COUNTY, _read_counties)):
        try:
            table = find_table(sheets, columns)
        except MissingColumns:
            continue
        if len(table.places) > 1:
            read(table, into)
            table.raise_problems()
            return
    raise Unreadable(f"No usable columns were found. {_LAYOUTS}")


def _read_hospitals(table: Table, into: Supplements) -> None:
    if table.has("medicaid_days") != table.has("ssi_days"):
        absent = "ssi_days" if table.has("medicaid_days") else "medicaid_days"
        raise Unreadable(f"Factor 3 adds Medicaid and SSI days. The column {absent} is missing.")
    scale = _penetration_scale(table)
    for ccn, row in keyed_rows(table, "ccn", 6):
        medicaid, ssi = row.count("medicaid_days"), row.count("ssi_days")
        days = None if medicaid is None and ssi is None else Decimal((medicaid or 0) + (ssi or 0))
        for values, value in (
            (into.per_claim, figure(row, "per_claim", 10**8, Row.money)),
            (into.factor_3, figure(row, "factor_3", 1)),
            (into.days, days),
            (into.penetration, _penetration(row, scale)),
        ):
            if value is not None:
                values[ccn] = value
        if row.flag("rural_demonstration"):
            into.rural_demonstration.add(ccn)


def _read_counties(table: Table, into: Supplements) -> None:
    scale = _penetration_scale(table)
    for row in table:
        # CMS hides small counts behind an asterisk, and lists some members under no county.
        if row.cell("penetration").text() == "*" or (value := _penetration(row, scale)) is None:
            continue
        for key, counties in (("ssa", into.ssa_counties), ("fips", into.fips_counties)):
            if code := row.identifier(key, 5):
                counties[code] = value


def _penetration(row: Row, scale: Decimal) -> Decimal | None:
    value = figure(row, "penetration", 100, Row.percent)
    return None if value is None else value * scale


def _penetration_scale(table: Table) -> Decimal:
    """A column with no percent sign and nothing above 1 holds fractions."""
    for row in table:
        cell = row.cell("penetration")
        try:
            if "%" in cell.text() or (cell.percent() or 0) > 1:
                return Decimal(1)
        except Unreadable:
            continue
    return HUNDRED
