"""Reads CMS's IPPS impact file as published. Its headings change from year to year."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from pathlib import PurePosixPath

from msgspec import Struct

from analyses.dsh.calculator.factors import Profile
from analyses.dsh.calculator.geography import place_of
from analyses.figures import HUNDRED, ONE, ZERO, plain
from portal.reading.containers import kind_of, open_zip
from portal.reading.errors import PrintedReport, TooLarge, Unreadable, quoted
from portal.reading.grid import Sheet
from portal.reading.limits import TABLES
from portal.reading.tables import (
    ENDINGS,
    Column,
    MissingColumns,
    Row,
    Source,
    Table,
    find_table,
    is_total,
    plain_words,
    read_bytes,
    read_sheets,
)

MOST_HOSPITALS = 10_000

# Is told how much of the work is done, from 0 to 1.
Progress = Callable[[float], object]


def unwatched(done: float) -> None:
    """The progress of work that nobody is waiting on."""


CCN_HEADINGS = ("Provider Number", "CCN", "PROV", "Provider", "Provider ID", "Medicare CCN")
PER_CLAIM_HEADINGS: tuple[str | re.Pattern[str], ...] = (
    "UCP Per Claim Amount",
    "ucp_per_claim",
    "Estimated Per Claim Amount",
    re.compile(r"ucp and .* per claim amount"),
)
_COLUMNS = (
    Column("ccn", *CCN_HEADINGS),
    Column("area", "URSPA"),
    Column("beds", "BEDS"),
    Column("dpp", "DSHPCT"),
    Column("type", "Provider Type", "PTYPE"),
    Column("name", "Name", "Provider Name", "Hospital Name", required=False),
    Column("ssa_county", "SSA County Code", required=False),
    Column("fips_county", "FIPS County Code", required=False),
    Column("operating_dsh", "DSHOPG", "DSHOPP", required=False),
    Column("capital_dsh", "DSHCPG", "DSHCPP", required=False),
    Column("operating_ime", "TCHOP", required=False),
    Column("capital_ime", "TCHCP", required=False),
    Column("cost_of_living", "Cost of Living Adjustment", "COLA", required=False),
    Column("wage_index", re.compile(r"(fy ?\d+ |post reclass )?wage index"), required=False),
    Column("own_rate", re.compile(r"(fy ?\d+ )?hsp rate"), required=False),
    Column("bills", re.compile(r"bills( ?v?\d+)?"), required=False),
    Column("per_claim", *PER_CLAIM_HEADINGS, required=False),
    Column("factor_3", "UCP_ADJ", required=False),
)
# A file gives these under two groupers, such as CASETA27 and CASETA28. The later is its own year's.
_BY_GROUPER = {"cases": "caseta", "adjusted_case_mix": "tacmiv", "case_mix": "cmiv"}
_AREAS = {"rural": False, "urban": True, "lurban": True, "ourban": True}


class Hospital(Struct, frozen=True, kw_only=True):
    ccn: str
    name: str
    profile: Profile
    ssa_county: str | None
    fips_county: str | None
    operating_dsh: Decimal | None  # the file's own factors
    capital_dsh: Decimal | None
    operating_ime: Decimal
    capital_ime: Decimal
    cost_of_living: Decimal
    wage_index: Decimal | None
    own_rate: Decimal | None
    discharges: Decimal | None
    cases: Decimal | None  # adjusted for transfers
    case_mix: Decimal | None
    per_claim: Decimal | None
    factor_3: Decimal | None


class Skipped(Struct, frozen=True):
    row: int
    ccn: str
    reason: str


class ImpactFile(Struct, frozen=True):
    hospitals: tuple[Hospital, ...]
    skipped: tuple[Skipped, ...]


def read_impact_file(source: Source, progress: Progress = unwatched) -> ImpactFile:
    """CMS leaves a few hospitals' beds or DPP blank. Those are set aside; bad cells are refused."""
    sheets, table = _sheets_of(read_bytes(source))
    table = find_table(sheets, [*_COLUMNS, *_grouper_columns(table.headings)])
    if len(table) > MOST_HOSPITALS:
        raise TooLarge(f"The file has more than the limit of {MOST_HOSPITALS:,} hospitals.")
    hospitals: list[Hospital] = []
    skipped: list[Skipped] = []
    for ccn, row in keyed_rows(table, "ccn", 6):
        progress((len(hospitals) + len(skipped)) / len(table))
        profile = _profile(row, ccn)
        if isinstance(profile, Profile):
            hospitals.append(_hospital(row, ccn, profile))
        else:
            skipped.append(Skipped(row.number, ccn, profile))
    table.raise_problems()
    if not hospitals:
        why = f" Row {skipped[0].row}: {skipped[0].reason}" if skipped else ""
        raise Unreadable(f"The file lists no hospital that can be used.{why}")
    return ImpactFile(tuple(hospitals), tuple(skipped))


def _sheets_of(data: bytes) -> tuple[Sequence[Sheet], Table]:
    """CMS's zip holds the same table as a workbook and as text, beside a list of variables."""
    if kind_of(data, TABLES) != "zip":
        sheets = read_sheets(data, from_sas=True)
        return sheets, find_table(sheets, _COLUMNS)
    found = {}
    with open_zip(data, TABLES) as archive:
        for member in archive.infolist():
            name = PurePosixPath(member.filename)
            if name.suffix.lower() in ENDINGS and not name.name.startswith("."):
                TABLES.require_bytes(member.file_size)
                with suppress(MissingColumns, PrintedReport):
                    sheets = read_sheets(archive.read(member), from_sas=True)
                    found[name.name] = sheets, find_table(sheets, _COLUMNS)
    if not found:
        raise Unreadable("The zip holds no table with the columns URSPA, BEDS and DSHPCT.")
    if len({PurePosixPath(name).stem.casefold() for name in found}) > 1:
        names = " and ".join(quoted(name, 80) for name in found)
        raise Unreadable(f"The zip holds {names}. Unpack it, and upload the one that you mean.")
    return next(iter(found.values()))


def keyed_rows(table: Table, key: str, width: int) -> Iterator[tuple[str, Row]]:
    """Each row with its code. Footnotes and a totals row are passed over, and repeats refused."""
    seen: dict[str, int] = {}
    for row in table:
        label = row.cell(key).text()
        alone = all(row.cell(other).is_blank for other in table.places if other != key)
        if (alone and not label.isalnum()) or is_total(label):
            continue
        code = row.identifier(key, width, required=True)
        if code is None:
            continue
        if len(code) != width or not code[:2].isdigit():
            row.refuse(key, f"{quoted(code)} is not a code of {width} characters.")
        elif code in seen:
            row.refuse(key, f"{code} is also in row {seen[code]}. Keep one of the two.")
        else:
            seen[code] = row.number
            yield code, row


def figure(
    row: Row, key: str, most: int, read: Callable[[Row, str], Decimal | None] = Row.decimal
) -> Decimal | None:
    value = read(row, key)
    if value is not None and not 0 <= value <= most:
        advice = " Write 31.3% as 0.313." if most <= 2 and value > 0 else ""
        row.refuse(key, f"{plain(value)} is outside the range 0 to {most:,}.{advice}")
        return None
    return value


def _grouper_columns(headings: list[str]) -> Iterator[Column]:
    for key, stem in _BY_GROUPER.items():
        found = (re.fullmatch(rf"{stem} ?(\d{{0,3}})", plain_words(text)) for text in headings)
        if versions := [(int(match[1] or 0), match[0]) for match in found if match]:
            yield Column(key, max(versions)[1], required=False)


def _profile(row: Row, ccn: str) -> Profile | str:
    """The profile, or why there is none."""
    dpp, beds, kind = figure(row, "dpp", 2), figure(row, "beds", 100_000), row.count("type")
    area = plain_words(row.text("area"))
    if area and area not in _AREAS:
        row.refuse("area", f"{quoted(row.text('area'))} is not RURAL, OURBAN or LURBAN.")
    urban = _AREAS.get(area)
    if dpp is None or beds is None or urban is None:
        blank = {"DSHPCT": dpp, "BEDS": beds, "URSPA": urban}
        return f"The file has no {' or '.join(k for k, v in blank.items() if v is None)} for it."
    return Profile(
        dpp=dpp * HUNDRED,
        urban=urban,
        beds=beds,
        provider_type=kind or 0,
        paid_under="maryland" if place_of(ccn)[0] == "MD" else "ipps",
    )


def _hospital(row: Row, ccn: str, profile: Profile) -> Hospital:
    bills, cases = figure(row, "bills", 10**6), figure(row, "cases", 10**6)
    adjusted = figure(row, "adjusted_case_mix", 100)
    return Hospital(
        ccn=ccn,
        name=" ".join(row.text("name").split())[:120],
        profile=profile,
        ssa_county=_county(row, "ssa_county"),
        fips_county=_county(row, "fips_county"),
        operating_dsh=figure(row, "operating_dsh", 2),
        capital_dsh=figure(row, "capital_dsh", 2),
        operating_ime=figure(row, "operating_ime", 5) or ZERO,
        capital_ime=figure(row, "capital_ime", 5) or ZERO,
        cost_of_living=figure(row, "cost_of_living", 5) or ONE,
        wage_index=figure(row, "wage_index", 5) or None,
        own_rate=figure(row, "own_rate", 10**6),
        discharges=cases if bills is None else bills,
        cases=bills if cases is None else cases,
        case_mix=figure(row, "case_mix", 100) if adjusted is None else adjusted,
        per_claim=figure(row, "per_claim", 10**8, Row.money),
        factor_3=figure(row, "factor_3", 1),
    )


def _county(row: Row, key: str) -> str | None:
    """Only a way to look up penetration, so an odd code is no reason to refuse the file."""
    text = row.cell(key).text()
    return text.zfill(5) if text.isdigit() else None
