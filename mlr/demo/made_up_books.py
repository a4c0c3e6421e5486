"""A made-up company's monthly trial balance, and the audited statements that agree with it."""

import csv
import io
import random
from datetime import date
from decimal import Decimal
from functools import cache

from reconciliation.comparison import ROWS

# Each one's capitation for a month.
CONTRACTS = {"Family Care": 21_400_000, "Expansion Adults": 9_300_000}
SEGMENTS = CONTRACTS | {"Commercial": 12_700_000}
# Number, name, the row of the statement that holds it, and its debit as a percent of capitation.
ACCOUNTS = (
    ("4010", "Capitation revenue", "premium", "-100"),
    ("4030", "Stop-loss payments from the state", "premium", "-0.9"),
    ("4090", "Reinsurance premiums ceded", "premium", "0.7"),
    ("5010", "Inpatient hospital claims paid", "incurred_claims", "27"),
    ("5020", "Outpatient hospital claims paid", "incurred_claims", "19"),
    ("5030", "Physician claims paid", "incurred_claims", "18"),
    ("5100", "Pharmacy claims paid", "incurred_claims", "17"),
    ("5110", "Pharmacy rebates received", "incurred_claims", "-1.3"),
    ("5200", "Sub-capitation, medical services", "incurred_claims", "3"),
    ("5210", "Sub-capitation, administrative fee", "incurred_claims", "1.2"),
    ("5300", "Provider incentive payments", "incurred_claims", "0.8"),
    ("5400", "Third-party liability recoveries", "incurred_claims", "-0.6"),
    ("5410", "Subrogation recoveries", "incurred_claims", "-0.08"),
    ("5420", "Fines and penalties", "incurred_claims", "0.02"),
    ("5500", "Change in unpaid claims reserve", "incurred_claims", "1.6"),
    ("6010", "Care management for health outcomes", "quality", "1.1"),
    ("6020", "Wellness programs", "quality", "0.3"),
    ("7010", "State premium tax", "taxes", "2"),
    ("7020", "Federal income tax", "taxes", "0.4"),
    ("8010", "Administrative salaries", "admin_costs", "5.2"),
    ("8020", "Office rent", "admin_costs", "0.9"),
    ("8030", "Fraud prevention", "admin_costs", "0.1"),
)
_CASH = ("1010", "Cash")


def ledger_csv(first_year: int) -> bytes:
    """Two calendar years, with a row for each account and segment. Debits are positive."""
    debits = _debits(first_year)
    output = io.StringIO()
    writer = csv.writer(output)
    months = (f"{date(first_year + n // 12, n % 12 + 1, 1):%b %Y}" for n in range(24))
    writer.writerow(["Account", "Description", "Program", *months])
    for segment in SEGMENTS:
        by_month = zip(*(debits[number, segment] for number, *_ in ACCOUNTS), strict=True)
        writer.writerow([*_CASH, segment, *(-sum(month) for month in by_month)])
    for number, name, *_ in ACCOUNTS:
        writer.writerows([number, name, segment, *debits[number, segment]] for segment in SEGMENTS)
    return output.getvalue().encode()


def audited_amounts(first_year: int, year: int) -> dict[str, Decimal]:
    """The whole company's, for one of the ledger's two years."""
    debits, january = _debits(first_year), (year - first_year) * 12
    amounts = dict.fromkeys(ROWS, Decimal("0.00"))
    for number, _, row, _ in ACCOUNTS:
        for segment in SEGMENTS:
            net = sum(debits[number, segment][january : january + 12])
            amounts[row] += -net if row == "premium" else net
    return amounts


@cache
def _debits(first_year: int) -> dict[tuple[str, str], list[Decimal]]:
    chance = random.Random(first_year)
    return {
        (number, segment): [
            round(capitation * Decimal(share) * (1000 + 4 * n + chance.randint(-30, 30)) / 10**5, 2)
            + Decimal(chance.randint(0, 9999)).scaleb(-2)
            for n in range(24)
        ]
        for number, _, _, share in ACCOUNTS
        for segment, capitation in SEGMENTS.items()
    }
