"""The table to fill in, holding what the agency already has."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from mlr.engine.terms import read_term
from mlr.filings.presentation import plain
from mlr.models.periods import PROGRAM_TYPES
from mlr.periods.plan_table.cells import HEADINGS
from portal import exports
from portal.models import Agency, Plan
from portal.people import places
from portal.people.models import Invitation
from portal.roles import Role

# What each column takes, and an example.
GUIDE = {
    "plan": ("The plan's name, on every row.", "Example Health Plan"),
    "program": ("One row for each of the plan's contracts.", "Medicaid Managed Care"),
    "code": ("The state's ID. Needed only where two plans share a name.", "0042"),
    "kind": ("MCO, PIHP or PAHP. If blank, it follows from the program type.", "MCO"),
    "program_types": (f"One or more of: {'; '.join(PROGRAM_TYPES)}.", PROGRAM_TYPES[0]),
    "population": (
        "Blank for one composite filing. Otherwise a row for each population that files "
        "separately. That row's terms are the population's; those of a row with none are the "
        "contract's.",
        "Expansion adults",
    ),
    "starts_on": ("The contract's first day, if it matters.", "2025-07-01"),
    "ends_on": ("The contract's last day, if it has one.", "2030-06-30"),
    "minimum_mlr": ("In percent, or “none”.", "88"),
    "remittance": ("none, shortfall, revenue reset or tiers.", "shortfall"),
    "tiers": ("The plan's share of the shortfall, by MLR.", "75% below 90%; 100% below 86%"),
    "round_mlr": ("Yes or No: round the MLR before comparing.", "Yes"),
    "mlr_places": ("1 or 2: the decimals to which it is rounded.", "2"),
    "credibility_table": ("standard or LTSS.", "standard"),
    "round_credibility": ("Yes or No: round the adjustment to 0.1 point.", "Yes"),
    "reconciliation_threshold": ("In percent.", "1"),
    "officers": ("Each is invited by email. Put “;” between several.", "officer@example.org"),
}
_KINDS: dict[str, exports.Kind] = {
    "starts_on": "date",
    "ends_on": "date",
    "minimum_mlr": "number",
    "reconciliation_threshold": "number",
}


def template_of(agency: Agency) -> bytes:
    columns = [exports.Column(label, _KINDS.get(key, "text")) for key, label in HEADINGS.items()]
    plans = agency.plans.prefetch_related("contracts")
    rows = [[row.get(key) for key in HEADINGS] for plan in plans for row in _rows(plan)]
    guide = exports.Table(
        "How to fill it in",
        [exports.Column(heading) for heading in ("Column", "Takes", "For example")],
        [(HEADINGS[key], *words) for key, words in GUIDE.items()],
        title="Only Plan and Program are needed",
        notes=["A blank cell changes nothing. To take a term or a date off, write “inherit”."],
    )
    return exports.to_xlsx(exports.Table("Plans", columns, rows), guide)


def _rows(plan: Plan) -> Iterator[dict[str, Any]]:
    invited = Invitation.objects.filter(plan=plan, status=Invitation.Status.OPEN)
    officers = places.addresses(plan, {Role.OFFICER})
    officers += [each.email for each in invited if Role.OFFICER in each.roles]
    about = {"plan": plan.name, "code": plan.code or None}
    once = {"kind": plan.kind, "officers": "; ".join(officers) or None}
    for contract in plan.contracts.all():
        named = about | {"program": contract.program}
        own = {
            "program_types": "; ".join(contract.program_types),
            "starts_on": contract.starts_on,
            "ends_on": contract.ends_on,
        }
        yield named | once | own | _cells(contract.term_overrides)
        once = {}
        for name in contract.populations:
            yield named | {"population": name} | _cells(contract.population_terms.get(name, {}))
    if once:
        yield about | once


def _cells(overrides: Mapping[str, Any]) -> dict[str, str | Decimal | int]:
    cells = {name: read_term(name, value) for name, value in overrides.items()}
    if "remittance" in cells:
        cells["remittance"] = cells["remittance"].replace("_", " ")
    if tiers := cells.pop("tiers", ()):
        cells["tiers"] = "; ".join(f"{plain(t.share)}% below {plain(t.below)}%" for t in tiers)
        cells.pop("minimum_mlr", None)
    return {name: "none" if value is None else value for name, value in cells.items()}
