"""Rulebooks with a state's own rules, and filings under them."""

import random
from datetime import date
from decimal import Decimal

from mlr.engine import load_rulebook, parse_rulebook
from mlr.engine.loading import as_toml

PROFIT = {"premium": 1, "incurred_claims": -1, "quality": -1, "taxes": -1, "non_claims": -1}
PROFIT_SHARE = {
    "key": "profit_share",
    "label": "Profit share",
    "amount": PROFIT,
    "base": {"premium": 1},
    "bands": [{"above": 3, "share": 20}, {"above": 5, "share": 40}, {"above": 7, "share": 100}],
    "feeds": "risk_share_settlement",
}
OWN_MLR = {
    "key": "state_mlr",
    "label": "State MLR rebate",
    "amount": {"numerator": 1},
    "base": {"denominator": 1},
    "bands": [{"below": 88, "share": 100}],
}


def state_toml(extends="federal-2024", name="made-up", **tables):
    return as_toml({"format": 2, "extends": extends, "name": name, "title": "Made up"} | tables)


def state(extends="federal-2024", **tables):
    return parse_rulebook(state_toml(extends, **tables))


def filing_under(world, rulebook, year=2021, **fields):
    """The world's plan's filing, in a new calendar year. The rulebook may be given by name."""
    dates = date(year, 1, 1), date(year, 12, 31), date(year + 1, 12, 31)
    name = rulebook if isinstance(rulebook, str) else "federal-2024"
    period = world.add_period(f"CY {year}", name, *dates, **fields)
    if not isinstance(rulebook, str):
        world.agency.periods.filter(pk=period.pk).update(rulebook_source=rulebook.source)
    return world.filing_of(world.plan, period)


def random_state(seed):
    """Caps on totals and on each other, and up to three settlements of every kind."""
    chance = random.Random(seed)
    parent = chance.choice(("federal-2024", "federal-2024", "nevada-2017h2"))

    def percent(*choices):
        return Decimal(chance.choice(choices))

    caps = [
        ("admin_costs", percent("0.1", "8"), "premium"),
        ("qi_outcomes", percent("0.125", "0.3"), "denominator"),
        ("qi_safety", percent("50", "150"), "qi_outcomes"),
        ("provider_incentives", percent("0.2", "1"), "capitation"),
        ("subrogation", percent("0.15"), "premium"),
        ("federal_taxes", percent("0.1"), "premium"),
    ]
    lines = [
        {"key": key, "cap": {"percent": share, "of": of}}
        for key, share, of in caps
        if chance.random() < 0.6 and key in load_rulebook(parent)
    ]
    ceiling = OWN_MLR | {
        "key": "ceiling",
        "label": "Ceiling",
        "amount": {
            "numerator": 1,
            "remittance": 1,
            "member_months": percent("-0.25"),
            "provider_incentives": percent("-0.5", "0.3333"),
        },
        "bands": [{"above": 75, "share": percent("-50", "-33.3333")}, {"above": 80, "share": -100}],
    }
    own = OWN_MLR | {
        "credibility": chance.random() < 0.5,
        "years": chance.choice((1, 3)),
        "bands": [{"below": 90, "share": 50}, {"below": percent("82.5", "86"), "share": 100}],
    }
    fed = PROFIT_SHARE | {"feeds": chance.choice(("risk_share_settlement", "state_other_taxes"))}
    tables = {"line": lines, "settlement": chance.sample([fed, own, ceiling], chance.randint(1, 3))}
    if chance.random() < 0.4:
        tables["reconcile"] = [
            {"key": "premium", "label": "Net revenue", "reported": {"premium": 1, "taxes": -1}},
            {"key": "care", "label": "Care", "reported": {"numerator": 1, "ibnr": percent("-0.5")}},
        ]
    return state(parent, **tables)
