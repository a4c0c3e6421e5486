"""Made-up but plausible figures for a whole filing, to try a rulebook with and for the demo."""

import random
from decimal import Decimal

import msgspec

from mlr.engine import Entry, Report, Rulebook, evaluate
from mlr.engine.calculation import compute_unsettled
from mlr.engine.model import Terms
from mlr.engine.schedules import lines_by_choice
from mlr.engine.schema import Schedule
from mlr.filings.headroom import main_line

CENT = Decimal("0.01")
# Each line's size, in percent of capitation. Paid claims are then set to give the wanted MLR.
SHARES = {
    "paid_pharmacy": "15",
    "subcap_services": "3.6",
    "provider_withholds": "0.2",
    "provider_incentives": "0.8",
    "fraud_expense": "0.07",
    "fraud_recoveries": "0.05",
    "vendor_admin": "0.7",
    "tpl_recoveries": "0.5",
    "subrogation": "0.09",
    "rx_rebates": "1.1",
    "overpayment_recoveries": "0.35",
    "unpaid_claims": "4.5",
    "incentive_reserve": "0.3",
    "quality_improvement": "1.25",
    "taxes_and_fees": "2",
    "qi_outcomes": "0.6",
    "qi_readmissions": "0.15",
    "qi_safety": "0.08",
    "qi_wellness": "0.2",
    "qi_health_it": "0.2",
    "qi_external_review": "0.02",
    "delivery_payments": "4",
    "stop_loss_payments": "1.2",
    "federal_taxes": "0.8",
    "state_premium_taxes": "3",
    "regulatory_fees": "0.07",
    "fraud_prevention": "0.15",
    "admin_costs": "8.5",
    "other_non_benefit_costs": "0.4",
}
NARRATIVE = {
    "claims": "Claims follow the member and date of service. Reserves come from lag triangles.",
    "quality": "Staff costs follow quarterly time studies. Vendor costs follow their invoices.",
    "taxes": "Premium tax is charged directly. Federal tax follows underwriting gain.",
    "non_claims": "Shared costs are spread across lines of business by member months.",
    "aggregation": "All eligibility groups under the contract are reported together.",
}


def made_up_values(
    rulebook: Rulebook,
    *,
    capitation: int = 200_000_000,
    mlr: str = "88",
    member_months: int = 480_000,
    seed: int = 1,
) -> dict[str, str]:
    """Field values with no errors, whose unadjusted MLR is `mlr` to within a cent of claims."""
    chance = random.Random(seed)
    period = made_up_entries(rulebook, Decimal(capitation), Decimal(mlr), chance)
    other = {}
    if rulebook.has_other_months:
        other = made_up_entries(rulebook, capitation * Decimal("0.96"), Decimal(mlr), chance)
    values = {f"line.{key}.amount": str(entry.amount) for key, entry in period.items()}
    values |= {f"line.{key}.other_months": str(entry.amount) for key, entry in other.items()}
    values |= {
        "line.member_months.amount": str(member_months),
        "line.tax_exempt.amount": "no",
        "line.premium_tax_rate.amount": "3.5",
        "preparer.name": "Plan Preparer",
        "preparer.title": "Controller",
        "preparer.email": "preparer@plan.example",
        "preparer.phone": "555-0100",
        "audited_source": "NAIC statutory statement",
    }
    for topic in rulebook.topics:
        values[f"narrative.{topic.key}"] = NARRATIVE.get(topic.key, NARRATIVE["non_claims"])
    for key, schedule in rulebook.schedules.items():
        values[f"schedule.{key}"] = msgspec.json.encode(_rows(rulebook, schedule, period)).decode()
    report = Report(lines=period, other_months=other)
    for row in evaluate(rulebook, report, rulebook.terms).reconciliation:
        if not row.derived:
            drift = Decimal(chance.randint(997, 1003)) / 1000
            values[f"audited.{row.key}.amount"] = str(round(row.reported * drift))
    return values


def made_up_statement(title: str) -> bytes:
    """A small text file to stand for an audited statement."""
    return f"{title}\nThis statement is made up.\n".encode()


def made_up_entries(
    rulebook: Rulebook, capitation: Decimal, mlr: Decimal, chance: random.Random
) -> dict[str, Entry]:
    entries = {}
    for line in rulebook.lines:
        if line.kind == "money" and line.applicable and line.key not in rulebook.computed:
            usual = SHARES.get(line.key, "0.6" if line.cap else 0)
            share = Decimal(usual) * chance.randint(85, 115) / 10_000
            entries[line.key] = Entry((capitation * share).quantize(CENT))
    entries[main_line(rulebook, "premium").key] = Entry(capitation.quantize(CENT))
    entries[main_line(rulebook, "claims").key] = Entry(Decimal(0))
    rest = compute_unsettled(rulebook, entries, Terms())
    paid = rest.denominator * mlr / 100 - rest.numerator
    entries[main_line(rulebook, "claims").key] = Entry(paid.quantize(CENT))
    return entries


def _rows(
    rulebook: Rulebook, schedule: Schedule, entries: dict[str, Entry]
) -> list[dict[str, str]]:
    """One row for each line behind the schedule."""
    usual = {"text": "Made up", "money": "0", "date": str(rulebook.dates.start), "flag": "yes"}
    blank = {c.key: usual.get(c.kind) or c.choices[0].label for c in schedule.columns}
    rows = []
    for column in schedule.columns:
        chosen = {
            line: {column.by or "": c} for c, line in lines_by_choice(schedule, column).items()
        }
        for line, choice in ({column.line: {}} if column.line else chosen).items():
            if amount := entries.get(line, Entry()).amount:
                rows.append(blank | choice | {column.key: str(amount)})
    return rows
