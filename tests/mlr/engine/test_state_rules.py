"""Tiers, caps, settlements and a state's own reconciliation rows."""

import json
from decimal import Decimal
from fractions import Fraction

import pytest

from mlr.engine import (
    Report,
    as_json,
    compute,
    evaluate,
    load_rulebook,
    merge_terms,
    parse_rulebook,
)
from mlr.engine.model import Earlier
from mlr.intake.files import read_filing_file
from tests.support.reports import FEDERAL, clean_report, entries, inside
from tests.support.states import OWN_MLR, PROFIT_SHARE, random_state, state
from tests.support.workbooks import random_filing

KENTUCKY = [{"below": 90, "share": 75}, {"below": 86, "share": 100}]


def result_of(rulebook, claims, earlier=None, terms=None, **more):
    amounts = {"paid_medical": claims, "capitation": 100_000_000, "member_months": 400_000} | more
    terms = merge_terms(rulebook.terms, terms or {})
    return compute(rulebook, entries(**amounts), terms, earlier or {})


def test_the_worked_cases(shared):
    folder = shared / "cases/states"
    for name, wanted in json.loads((folder / "expected.json").read_text()).items():
        own = folder / f"{name}.toml"
        rulebook = parse_rulebook(own.read_text()) if own.exists() else None
        found = as_json(read_filing_file(folder / f"{name}.json", rulebook).evaluate())
        if "published" in wanted:
            assert round(Decimal(found["remittance"])) == wanted.pop("published")
        for ours, theirs in zip(found["settlements"], wanted.pop("settlements", []), strict=True):
            assert theirs.items() <= ours.items(), name
        assert {key: found[key] for key in wanted} == wanted, name


@pytest.mark.parametrize(
    ("claims", "terms", "owed"),
    [
        (90_000_000, {}, "0"),
        (88_000_000, {}, "1500000"),
        (86_000_000, {}, "3000000"),
        (80_000_000, {}, "9000000"),
        (87_946_000, {"round_mlr": True}, "1575000"),
        (87_946_000, {"round_mlr": True, "mlr_places": 2}, "1537500"),
        (80_000_000, {"interim": True}, "0"),
    ],
)
def test_tiers(claims, terms, owed):
    found = result_of(FEDERAL, claims, terms={"tiers": KENTUCKY} | terms)
    assert (found.minimum_mlr, found.remittance) == (90, Decimal(owed))


def test_a_later_minimum_moves_the_highest_tier():
    terms = merge_terms(FEDERAL.terms, {"tiers": KENTUCKY}, {"minimum_mlr": 88})
    assert [(tier.below, tier.share) for tier in terms.tiers] == [(88, 75), (86, 100)]


def test_a_capped_line_inside_its_parent_is_taken_out_whole_and_put_back_capped():
    rulebook = state(line=[{"key": "provider_incentives", "cap": {"percent": 1, "of": "premium"}}])
    for given, claims in ((3_000_000, 81_000_000), (inside(3_000_000), 78_000_000)):
        found = result_of(rulebook, 80_000_000, provider_incentives=given)
        step = next(s for s in found.trace["incurred_claims"] if s.key == "provider_incentives")
        assert (found.incurred_claims, step.cut) == (claims, 2_000_000)
    report = clean_report(rulebook, provider_incentives=100_001)
    assert [f.code for f in evaluate(rulebook, report, rulebook.terms).findings] == ["cap_reached"]


def test_a_fed_line_lowers_its_part_and_the_mlr_is_computed_again():
    found = result_of(state(settlement=[PROFIT_SHARE]), 80_000_000, admin_costs=10_000_000)
    assert (found.settlements[0].ratio, found.settlements[0].owed) == (10, 4_200_000)
    assert (found.premium, found.remittance) == (95_800_000, 1_430_000)


def test_after_a_line_is_fed_caps_inside_the_mlr_move_and_those_outside_it_stay():
    caps = [
        {"key": k, "cap": {"percent": 5, "of": "premium"}} for k in ("qi_safety", "admin_costs")
    ]
    rulebook = state(line=caps, settlement=[PROFIT_SHARE])
    found = result_of(rulebook, 80_000_000, qi_safety=6_000_000, admin_costs=6_000_000)
    assert (found.premium, found.quality, found.non_claims) == (95_800_000, 4_790_000, 5_000_000)


def test_a_settlement_can_allow_an_amount_for_each_member_month():
    rule = OWN_MLR | {"amount": {"numerator": 1, "member_months": 5}}
    assert result_of(state(settlement=[rule]), 80_000_000).settlements[0].owed == 6_000_000


def test_the_state_pays_a_negative_share():
    rulebook = state(settlement=[OWN_MLR | {"bands": [{"above": 92, "share": -50}]}])
    assert result_of(rulebook, 95_000_000).settlements[0].owed == -1_500_000


@pytest.mark.parametrize(("months", "owed"), [(5_399, 0), (48_000, 5_100_000)])
def test_a_settlement_with_credibility(months, owed):
    rulebook = state(settlement=[OWN_MLR | {"credibility": True}])
    assert result_of(rulebook, 80_000_000, member_months=months).settlements[0].owed == owed


@pytest.mark.parametrize(("paid", "owed"), [(1_000_000, 9_000_000), (11_000_000, 0)])
def test_pooled_years_deduct_what_they_owed_but_not_below_zero(paid, owed):
    year = Earlier(
        amount=Decimal(86_000_000), base=Decimal(100_000_000), owed=Decimal(paid), member_months=1
    )
    rulebook = state(settlement=[OWN_MLR | {"years": 3}])
    assert result_of(rulebook, 80_000_000, {"state_mlr": (year,)}).settlements[0].owed == owed


@pytest.mark.parametrize(
    ("claims", "owed"), [(89_000_000, 0), (90_000_000, 0), (95_000_000, -(10**6))]
)
def test_a_pooled_ceiling_never_makes_the_plan_pay(claims, owed):
    amount, base, paid = Decimal(95_000_000), Decimal(100_000_000), Decimal(-2_000_000)
    earlier = {"state_mlr": (Earlier(amount=amount, base=base, owed=paid, member_months=1),)}
    rulebook = state(settlement=[OWN_MLR | {"bands": [{"above": 92, "share": -50}], "years": 3}])
    assert result_of(rulebook, claims, earlier).settlements[0].owed == owed


def test_a_base_of_nothing_owes_nothing_and_says_so():
    rulebook = state(settlement=[OWN_MLR | {"base": {"delivery_payments": 1}}])
    found = evaluate(rulebook, clean_report(rulebook), rulebook.terms)
    assert found.result.settlements[0].owed == 0
    assert [finding.code for finding in found.findings] == ["settlement_base_not_positive"]


@pytest.mark.parametrize("seed", range(60))
def test_what_is_owed_is_each_bands_share_and_every_trace_adds_up(seed):
    rulebook, report, terms = random_filing(seed, random_state(seed))
    result = compute(rulebook, report.lines, terms)
    for name, steps in result.trace.items():
        assert sum(step.contribution for step in steps) == getattr(result, name)
    for rule, found in zip(rulebook.settlements, result.settlements, strict=True):
        for name, steps in found.trace.items():
            assert sum(step.contribution for step in steps) == getattr(found, name)
        if found.base <= 0 or rule.credibility:
            continue
        side = 1 if rule.bands[0].below is None else -1
        ratio = side * 100 * Fraction(found.amount) / Fraction(found.base)
        starts = [side * Fraction(band.above or band.below) for band in rule.bands]
        exact = sum(
            max(min(ratio, end) - start, 0) * Fraction(band.share) * Fraction(found.base) / 10_000
            for band, start, end in zip(rule.bands, starts, [*starts[1:], ratio], strict=True)
        )
        assert abs(Fraction(found.owed) - exact) <= Fraction(1, 200)


def test_a_states_own_reconciliation_rows_take_the_place_of_the_six():
    row = {"key": "revenue", "label": "Net revenue", "reported": {"premium": 1, "taxes": -1}}
    rulebook = state(reconcile=[row])
    rows = evaluate(
        rulebook, clean_report(rulebook, federal_taxes=5), rulebook.terms
    ).reconciliation
    assert [(row.key, row.reported) for row in rows] == [("revenue", 9_999_995)]


def test_texas_has_its_own_lines_and_no_parents():
    texas = load_rulebook("texas-2026")
    assert [line.ref for line in texas.lines_in("claims")] == [
        "2.1",
        *(f"2.2 {letter}" for letter in "abcdefghijkl"),
    ]
    assert not any(line.parent for line in texas.lines)
    assert evaluate(texas, clean_report(texas), texas.terms).findings == ()


def test_a_nil_report_has_no_mlr_owes_nothing_and_may_hold_no_figure():
    nil = Report(nil_reason="No members yet.", preparer=clean_report(FEDERAL).preparer)
    found = evaluate(FEDERAL, nil, FEDERAL.terms)
    assert (found.result.adjusted_mlr, found.result.remittance, found.findings) == (None, 0, ())
    nil = Report(nil_reason="No members yet.", preparer=nil.preparer, lines=entries(capitation=1))
    codes = [finding.code for finding in evaluate(FEDERAL, nil, FEDERAL.terms).findings]
    assert codes[0] == "nil_report_has_figures"
