from datetime import date
from decimal import Decimal

import pytest

from mlr.engine import Entry, compute, load_rulebook, merge_terms
from mlr.filings.actions import edits
from mlr.filings.drafts import Draft
from mlr.filings.headroom import WhatIf
from tests.support.pages import url, words

CENT = Decimal("0.01")


def trial(claims, **terms):
    rulebook = load_rulebook("federal-2024")
    amounts = {"paid_medical": claims, "capitation": 1_000_000, "member_months": 500_000}
    merged = merge_terms(rulebook.terms, terms)
    lines = {key: Entry(Decimal(amount)) for key, amount in amounts.items()}
    return WhatIf(rulebook, merged, compute(rulebook, lines, merged))


def test_the_distance_to_the_minimum_in_claims_and_in_premium():
    short, over = trial(680_000).headroom, trial(935_000).headroom
    assert (short.meets, short.claims, short.premium) == (False, 170_000, 200_000)
    assert (over.meets, over.claims, over.premium) == (True, 85_000, 100_000)
    assert trial(680_000, minimum_mlr=None).headroom is None


@pytest.mark.parametrize("round_mlr", [False, True])
def test_the_distance_is_exact_to_the_cent(round_mlr):
    short = trial("812345.67", round_mlr=round_mlr)
    gap = short.headroom
    assert short.after(claims=gap.claims).meets_standard
    assert not short.after(claims=gap.claims - CENT).meets_standard
    assert short.after(premium=-gap.premium).meets_standard
    assert not short.after(premium=CENT - gap.premium).meets_standard


def test_the_what_if_panel_changes_nothing(world):
    filing = world.fill(mlr="80")
    before, claims = filing.revision, Draft(filing).evaluation.result.denominator / 10
    page = world.client(world.preparer).get(url("mlr:what_if", filing, claims=round(claims)))
    assert "90.00%" in words(page)
    filing.refresh_from_db()
    assert filing.revision == before


def test_carrying_forward_takes_words_and_answers_but_no_amount(world):
    world.fill()
    edits.save_all(world.filing.pk, {"line.solvency_paid.in_parent": "yes"}, by=world.preparer)
    world.submit()
    dates = date(2018, 7, 1), date(2018, 12, 31), date(2019, 10, 31)
    filing = world.filing_of(world.plan, world.add_period("2018 H2", "nevada-2017h2", *dates))
    edits.save_all(filing.pk, {"narrative.taxes": "Already typed."}, by=world.preparer)
    client, page = world.client(world.preparer), url("mlr:carry_forward", filing)
    client.post(page, {"fields": [field.name for field, _ in client.get(page).context["offered"]]})
    filing.refresh_from_db()
    now, last = Draft(filing).values(), Draft(world.filing).values()
    assert now["narrative.claims"] == last["narrative.claims"]
    assert now["line.solvency_paid.in_parent"] == "yes"
    assert (now["narrative.taxes"], now["line.capitation.amount"]) == ("Already typed.", "")
