"""Small tables and files in the real layouts. The codes are real; every amount is invented."""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Sequence
from random import Random
from typing import Any, NamedTuple

YEAR = 2026
BASE_RATE = 7_200


class Service(NamedTuple):
    code: str
    name: str
    medicare: int
    volume: int
    marker: str
    days: int = 0  # only a stay has them


class Hospital(NamedTuple):
    name: str
    type: str
    wage_index: float
    price_level: float | None  # None: it has not posted


class Payer(NamedTuple):
    name: str
    plan: str
    of_medicare: float


SERVICES = (
    Service("470", "Hip or knee replacement", 13_680, 400, "SURG", 2),
    Service("419", "Gallbladder removal", 9_360, 250, "SURG", 3),
    Service("871", "Sepsis with major complication", 14_400, 900, "MED", 7),
    Service("291", "Heart failure with major complication", 9_360, 600, "MED", 5),
    Service("194", "Pneumonia with complication", 5_760, 350, "MED", 4),
    Service("807", "Vaginal delivery", 5_040, 1_500, "MED", 2),
    Service("788", "Cesarean delivery", 6_480, 700, "SURG", 3),
    Service("885", "Psychoses", 10_080, 500, "MED", 9),
    Service("99283", "Emergency visit, level 3", 280, 14_000, "J2"),
    Service("99284", "Emergency visit, level 4", 430, 11_000, "J2"),
    Service("45378", "Colonoscopy", 900, 1_800, "T"),
    Service("29881", "Knee arthroscopy", 3_200, 300, "J1"),
    Service("70450", "CT of the head", 110, 5_000, "S"),
    Service("71046", "Chest X-ray", 90, 12_000, "S"),
    Service("J1745", "Infliximab, 10 mg", 32, 9_000, "K"),
    Service("93306", "Heart ultrasound", 540, 2_000, "S"),
    Service("80053", "Metabolic panel", 11, 30_000, "LAB"),
    Service("85025", "Blood count", 8, 34_000, "LAB"),
)
HOSPITALS = (
    Hospital("Alkali Flat Medical Center", "Acute Care Hospitals", 1.18, 1.2),
    Hospital("Mesquite Wash Hospital", "Acute Care Hospitals", 1.12, 0.95),
    Hospital("Turquoise Ridge Hospital", "Critical Access Hospitals", 1.0, 1.08),
    Hospital("Dry Lake Regional Hospital", "Acute Care Hospitals", 1.05, None),
    Hospital("Quartz Peak Hospital", "Critical Access Hospitals", 1.0, None),
    Hospital("Yucca Grove Behavioral", "Psychiatric", 1.1, None),
)
PAYERS = (
    Payer("Sagebrush Health", "Medicaid", 0.98),
    Payer("Pinyon Care", "Medicaid", 1.22),
    Payer("Bristlecone Health", "Medicaid", 0.91),
    Payer("Bristlecone Health", "Medicare Advantage", 1.08),
    Payer("Obsidian Mutual", "PPO", 2.45),
    Payer("Obsidian Mutual", "HMO", 2.05),
)
INSURER = PAYERS[4]


def tables() -> dict[str, bytes]:
    stays = [service for service in SERVICES if service.days]
    labs = [service for service in SERVICES if service.marker == "LAB"]
    visits = [service for service in SERVICES if service not in (*stays, *labs)]
    found = {
        "weights": _csv(
            ["MS-DRG", "TYPE", "MS-DRG Title", "Weights", "Arithmetic mean LOS"],
            *((s.code, s.marker, s.name, s.medicare / BASE_RATE, s.days) for s in stays),
        ),
        "base-rates": _csv(
            ["fy", "labor_wi_gt1", "nonlabor_wi_gt1", "labor_wi_le1", "nonlabor_wi_le1", "capital"],
            (YEAR, 4_400, 2_300, 4_154, 2_546, BASE_RATE - 6_700),
        ),
        "outpatient": _csv(
            ["HCPCS Code", "SI", "Payment Rate"], *((s.code, s.marker, s.medicare) for s in visits)
        ),
        "lab": _csv(
            ["YEAR", "HCPCS", "MOD", "RATE"], *((YEAR, s.code, "", s.medicare) for s in labs)
        ),
        "rvus": _csv(
            [
                *("HCPCS", "MOD", "WORK RVU", "NON-FAC PE RVU", "FACILITY PE RVU", "MP RVU"),
                "CONV FACTOR",
            ],
            ("99213", "", 1.3, 1.3, 0.6, 0.1, 33),
        ),
        "volumes": _csv(["code", "volume"], *((s.code, s.volume) for s in SERVICES)),
        "roster": _csv(
            ["name", "state", "npi", "type", "wage index"],
            *((h.name, "NV", _npi(h), h.type, h.wage_index) for h in HOSPITALS),
        ),
    }
    return {f"made-up-{name}-{YEAR}.csv": content for name, content in found.items()}


def price_files() -> dict[str, bytes]:
    posted = [hospital for hospital in HOSPITALS if hospital.price_level]
    found = {
        f"made-up-{hospital.name.lower().replace(' ', '-')}.csv": _hospital_file(hospital)
        for hospital in posted
    }
    return found | {"made-up-obsidian-in-network.json": _insurer_file(posted)}


def _price(hospital: Hospital, payer: Payer, service: Service) -> float:
    spread = Random(f"{hospital.name}{payer}{service.code}").uniform(0.85, 1.15)
    return round(service.medicare * payer.of_medicare * (hospital.price_level or 1) * spread, 2)


def _hospital_file(hospital: Hospital) -> bytes:
    charges = ("gross", "negotiated_dollar", "negotiated_percentage", "methodology")
    return _csv(
        ["hospital_name", "last_updated_on", "version", "license_number|NV", "type_2_npi"],
        (hospital.name, f"{YEAR}-01-01", "3.0.0", HOSPITALS.index(hospital) + 1, _npi(hospital)),
        [
            *("description", "code|1", "code|1|type", "setting", "payer_name", "plan_name"),
            *(f"standard_charge|{name}" for name in charges),
        ],
        *_hospital_rows(hospital),
    )


def _hospital_rows(hospital: Hospital) -> Iterator[Sequence[object]]:
    """Among plain prices: per diems, percentages, a nominal price, a placeholder and gaps."""
    for service in SERVICES:
        kind, setting = ("MS-DRG", "inpatient") if service.days else ("CPT", "outpatient")
        gross = service.medicare * 6
        for payer in PAYERS:
            if "Critical" in hospital.type and (service.marker == "SURG" or payer is PAYERS[0]):
                continue
            price = _price(hospital, payer, service)
            terms: tuple[object, ...] = (price, "", "fee schedule")
            if service.code == "885":
                terms = (round(price / service.days, 2), "", "per diem")
            elif service.code == "29881":
                terms = ("", round(100 * price / gross, 1), "percent of total billed charges")
            elif service.code == "85025" and payer is PAYERS[1]:
                terms = (0.01, "", "other")
            elif service.code == "J1745" and payer is PAYERS[2]:
                terms = (999_999_999, "", "other")
            yield (service.name, service.code, kind, setting, *payer[:2], gross, *terms)


def _insurer_file(hospitals: list[Hospital]) -> bytes:
    """It agrees with the hospitals on most codes."""

    def rate(number: int, service: Service) -> dict[str, Any]:
        gap = Random(f"{number}{service.code}").choice([1, 1, 1, 0.9, 1.2])
        price = {
            "negotiated_type": "negotiated",
            "negotiated_rate": round(_price(hospitals[number], INSURER, service) * gap, 2),
            "billing_class": "institutional",
        }
        return {"provider_references": [number], "negotiated_prices": [price]}

    document = {
        "reporting_entity_name": INSURER.name,
        "reporting_entity_type": "health insurance issuer",
        "plan_name": INSURER.plan,
        "last_updated_on": f"{YEAR}-02-01",
        "version": "2.0.0",
        "provider_references": [
            {
                "provider_group_id": number,
                "provider_groups": [
                    {"npi": [_npi(hospital)], "tin": {"type": "ein", "value": f"00-000000{number}"}}
                ],
            }
            for number, hospital in enumerate(hospitals)
        ],
        "in_network": [
            {
                "negotiation_arrangement": "ffs",
                "name": service.name,
                "billing_code_type": "MS-DRG" if service.days else "CPT",
                "billing_code": service.code,
                "negotiated_rates": [rate(number, service) for number in range(len(hospitals))],
            }
            for service in SERVICES[:-1]
        ],
    }
    return json.dumps(document).encode()


def _npi(hospital: Hospital) -> int:
    """No real NPI starts with 9."""
    return 9_000_000_001 + HOSPITALS.index(hospital)


def _csv(*rows: Iterable[object]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()
