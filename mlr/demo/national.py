"""A small made-up national table, with one of each fault that a recheck finds."""

import random
from datetime import date
from decimal import Decimal

from mlr.demo.contents import Demo
from mlr.national.actions import load_table
from mlr.national.published import COLUMNS
from portal import exports

YEARS = 3
# Plans of each type, with the middle of their MLRs and the spread.
PROGRAM_TYPES = {
    "Comprehensive MCO": (24, 89.5, 3.8),
    "Comprehensive MCO + MLTSS": (10, 91, 3.5),
    "Behavioral health only": (5, 90, 4.5),
    "Dental only": (6, 84, 6),
    "MLTSS only": (5, 92, 4),
}


def seed(demo: Demo) -> None:
    for state in (demo.nevada, demo.rhode_island):
        data = made_up_reports(state.periods[-1].start.year - 1)
        load_table(state.agency, data, "made-up-reports.csv", by=state.reviewer, is_made_up=True)


def made_up_reports(last_year: int) -> bytes:
    chance = random.Random(438)
    rows: list[dict[str, object]] = []
    plans = [name for name, (count, _, _) in PROGRAM_TYPES.items() for _ in range(count)]
    for number, program_type in enumerate(plans, 1):
        _, middle, spread = PROGRAM_TYPES[program_type]
        for year in range(last_year - YEARS + 1, last_year + 1):
            denominator = chance.randrange(80_000_000, 900_000_000)
            numerator = round(denominator * chance.gauss(middle, spread) / 100)
            rows.append(
                {
                    "state": f"X{'ABCDEFGH'[number % 8]}",
                    "program": "Made-up program",
                    "program_type": program_type,
                    "eligibility_group": "All populations",
                    "plan": f"Made-up Plan {number}",
                    "start": date(year, 1, 1),
                    "end": date(year, 12, 31),
                    "year": year,
                    "numerator": numerator,
                    "denominator": denominator,
                    "member_months": chance.randrange(400_000, 2_500_000),
                    "published_mlr": round(Decimal(numerator) * 100 / denominator, 1),
                    "remittance": max(0, round(Decimal("0.85") * denominator - numerator)),
                }
            )
    copied = ("numerator", "denominator", "member_months", "published_mlr", "remittance")
    rows[1] |= {key: rows[0][key] for key in copied}
    rows[4] |= {"member_months": 60_000}  # published without its credibility adjustment
    rows[7] |= {"member_months": 3_000, "published_mlr": None, "remittance": None}
    rows[11] |= {"start": date(last_year - 1, 7, 1)}
    columns = [exports.Column(column.label) for column in COLUMNS]
    cells = [[row.get(column.key) for column in COLUMNS] for row in rows]
    return exports.to_csv(exports.Table("Reports", columns, cells))
