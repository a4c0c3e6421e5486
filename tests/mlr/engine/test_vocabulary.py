"""Proposing a rulebook's lines for ledger accounts."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.proposals import CHARTS, read_chart, score
from mlr.engine import builtin_names, load_rulebook, parse_rulebook
from mlr.engine.vocabulary import matcher_for, shared_vocabulary
from reconciliation.matching import NO_LINE, Matcher, Target

DEBIT, CREDIT = 1, -1
ACCOUNTS = [account for path in CHARTS for account in read_chart(path)]
OWN_STATE = parse_rulebook("""
format = 2
extends = "federal-2024"
name = "own-state"
title = "A state with lines of its own"
drop = ["paid_pharmacy", "fines"]

[[line]]
key = "social_needs"
ref = "S.1"
label = "Health-related social needs"
help = "Help."
cite = "Contract"
part = "quality"
words = ["flex fund", "food box", "rent assistance"]

[[line]]
key = "dental_claims"
ref = "S.2"
label = "Dental claims"
help = "Help."
cite = "Contract"
part = "claims"

[[line]]
key = "s3"
ref = "S.3"
label = "Sanctions and liquidated damages"
help = "Help."
cite = "Contract"
part = "non_claims"

[[line]]
key = "member_months"
words = ["covered lives"]

[[settlement]]
key = "gain_share"
label = "Gain share"
cite = "Contract"
amount = { numerator = 1 }
base = { denominator = 1 }
bands = [{ below = 90, share = 50 }]
feeds = "risk_share_settlement"
""")
RULEBOOKS = {name: load_rulebook(name) for name in builtin_names()} | {"own": OWN_STATE}
FEDERAL = matcher_for(RULEBOOKS["federal-2024"])


@pytest.mark.parametrize("path", CHARTS, ids=lambda path: path.stem)
def test_each_chart_keeps_its_score(path):
    found = score(FEDERAL, read_chart(path))
    assert found.right >= 0.95 and found.wrong <= 0.03


def test_the_shared_sample_is_all_right(shared):
    found = score(FEDERAL, read_chart(shared / "cases/books/account-names.csv"))
    assert (found.right, found.wrong) == (1, 0)


@pytest.mark.parametrize(
    ("rulebook", "name", "net", "line"),
    [
        ("federal-2024", "Capitation", CREDIT, "capitation"),
        ("federal-2024", "Capitation", DEBIT, "subcap_services"),
        ("federal-2024", "Capitation", 0, None),
        ("federal-2024", "Inpatient hospital", 0, "paid_medical"),
        ("federal-2024", "IBNR", CREDIT, NO_LINE),
        ("federal-2024", "IBNR release", CREDIT, "ibnr"),
        ("federal-2024", "Accrued medical expense", CREDIT, NO_LINE),
        ("federal-2024", "Subrogation recoverable", DEBIT, NO_LINE),
        ("federal-2024", "Inpatient claims, net of rebates", DEBIT, "paid_medical"),
        ("federal-2024", "Total revenue", CREDIT, None),
        ("federal-2024", "Premium tax", DEBIT, "state_premium_taxes"),
        ("federal-2024", "Premium tax rate", DEBIT, None),
        ("federal-2024", "Premium tax rate", None, "premium_tax_rate"),
        ("federal-2024", "Prepaid health plan capitation", CREDIT, "capitation"),
        ("federal-2024", "Change in IBNR - Medicare", DEBIT, NO_LINE),
        ("federal-2024", "Part D rebates", CREDIT, NO_LINE),
        ("federal-2024", "Medicare COB savings", CREDIT, "tpl_recoveries"),
        ("federal-2024", "Commercial reinsurance premium", DEBIT, "elected_reinsurance_premiums"),
        ("federal-2024", "Quality - health information exchange", DEBIT, "qi_health_it"),
        ("federal-2024", "Uncollected premiums", DEBIT, NO_LINE),
        ("federal-2024", "Uncollected copays", CREDIT, "copays_waived"),
        ("federal-2024", "Provider prepayments", DEBIT, NO_LINE),
        ("federal-2024", "Deferred income taxes", DEBIT, None),
        ("federal-2024", "Hospital lantern scheme", DEBIT, None),
        ("federal-2024", "Hospital lantern scheme", 0, None),
        ("federal-2024", "Hospital lantern", DEBIT, "paid_medical"),
        ("federal-2024", "Hospital - Las Vegas", DEBIT, "paid_medical"),
        ("federal-2024", "Lantern scheme subrogation", CREDIT, "subrogation"),
        ("federal-2024", "Revenue", CREDIT, "capitation"),
        ("federal-2024", "Revenue - lantern", CREDIT, None),
        ("nevada-2017h2", "Hospital lantern scheme", DEBIT, None),
        ("nevada-2017h2", "Retail pharmacy", DEBIT, "paid_claims"),
        ("nevada-2017h2", "VLBW revenue", CREDIT, "vlbw_payments"),
        ("nevada-2017h2", "Physician bonuses", DEBIT, None),
        ("rhode-island-sfy2018", "Change in IBNR", DEBIT, "unpaid_claims"),
        ("rhode-island-sfy2018", "HIF reimbursement revenue", CREDIT, "insurer_fee_revenue"),
        ("texas-2026", "Disease management", DEBIT, "quality_improvement"),
        ("texas-2026", "Premium tax", DEBIT, "taxes_and_fees"),
        ("texas-2026", "Experience rebate expense", DEBIT, "experience_rebate"),
        ("texas-2026", "SIU investigators", DEBIT, "admin_costs"),
        ("own", "Member flex funds", DEBIT, "social_needs"),
        ("own", "Rent assistance - members", DEBIT, "social_needs"),
        ("own", "Rent", DEBIT, "admin_costs"),
        ("own", "Social needs (health related)", DEBIT, "social_needs"),
        ("own", "DENTL CLMS - FFS", DEBIT, "dental_claims"),
        ("own", "Inpatient claims", DEBIT, "paid_medical"),
        ("own", "Retail pharmacy", DEBIT, "paid_medical"),
        ("own", "Penalties", DEBIT, "s3"),
        ("own", "Risk corridor settlement", CREDIT, None),
        ("own", "Covered lives", None, "member_months"),
    ],
)
def test_examples(rulebook, name, net, line):
    assert matcher_for(RULEBOOKS[rulebook]).propose(name, net) == line


@pytest.mark.parametrize("name", RULEBOOKS)
def test_dollars_go_only_to_money_lines_that_are_typed(name):
    rulebook = RULEBOOKS[name]
    matcher, lines = matcher_for(rulebook), rulebook.lines
    typed = [line for line in lines if line.applicable and line.key not in rulebook.computed]
    allowed = {None, NO_LINE, *(line.key for line in typed if line.kind == "money")}
    names = [text for line in lines for text in (line.label, line.key, *line.words)]
    names += [account.name for account in ACCOUNTS]
    assert {matcher.propose(text, net) for text in names for net in (DEBIT, 0, CREDIT)} <= allowed
    # A sheet in the form's own words finds every line.
    assert [matcher.propose(line.label, None) for line in typed] == [line.key for line in typed]


@pytest.mark.parametrize("name", RULEBOOKS)
@pytest.mark.parametrize(
    ("pattern", "net"),
    [
        ("{} receivable", DEBIT),
        ("Prepaid {}", DEBIT),
        ("Due from state - {}", DEBIT),
        ("{} payable", CREDIT),
        ("Liability for {}", CREDIT),
    ],
)
def test_a_receivable_or_a_liability_goes_on_no_line(name, pattern, net):
    rulebook = RULEBOOKS[name]
    names = {text for line in rulebook.lines for text in (line.label, *line.words)}
    names |= {account.name for account in ACCOUNTS}
    # The period's change in a balance is a cost, as are its wearing away and liability insurance.
    flows = ("change", "chg", "increase", "decrease", "movement", "depr", "amort", "insurance:")
    balances = [pattern.format(n) for n in names if not any(w in n.lower() for w in flows)]
    found = {text: matcher_for(rulebook).propose(text, net) for text in balances}
    assert {text: line for text, line in found.items() if line not in (None, NO_LINE)} == {}


def test_a_form_with_keys_of_its_own_is_read_by_its_labels():
    labels = {
        "a": ("Medical claims paid", "claims", "debit"),
        "b": ("Prescription drug claims", "claims", "debit"),
        "c": ("Pharmacy rebates", "claims", "credit"),
        "d": ("Health care quality improvement", "quality", "debit"),
        "e": ("Capitation revenue", "premium", "credit"),
        "f": ("Premium taxes", "taxes", "debit"),
        "g": ("General and administrative", "non_claims", "debit"),
    }
    matcher = Matcher(shared_vocabulary(), [Target(key, *line) for key, line in labels.items()])
    chart = [
        ("Hospital stays", DEBIT),
        ("Rx - mail order", DEBIT),
        ("Manufacturer rebates", CREDIT),
        ("Wellness coaching", DEBIT),
        ("TANF premium", CREDIT),
        ("MCO tax", DEBIT),
        ("Office rent", DEBIT),
    ]
    assert [matcher.propose(name, net) for name, net in chart] == list(labels)


def test_an_accounts_place_counts_only_where_its_neighbours_agree():
    assets = ["Petty cash", "Premiums receivable", "Software", "Prepaid rent", "Goodwill"]
    claims = ["Inpatient", "Outpatient", "Zone 7", "Hospice", "Dialysis"]

    def proposals(numbers):
        return FEDERAL.propose_all(zip(numbers, assets + claims, [DEBIT] * 10, strict=True))

    by_kind = proposals(f"01-{start + n}-00" for start in (1000, 5000) for n in range(5))
    assert by_kind == [NO_LINE] * 5 + ["paid_medical"] * 5
    in_one_run = proposals(str(1000 + n) for n in range(10))
    assert in_one_run[2] == "admin_costs"
    assert proposals([""] * 10)[7] is None


def test_unknown_words_that_run_through_a_chart_do_not_stop_its_proposals():
    kinds = ["inpatient", "outpatient", "hospice", "dialysis", "ambulance"]
    names = [f"Las Vegas {kind}" for kind in kinds] + ["Hospital lantern scheme"]
    chart = [("", name, DEBIT) for name in names]
    assert FEDERAL.propose_all(chart) == ["paid_medical"] * 5 + [None]
    assert FEDERAL.propose_all(chart[1:]) == [None] * 5


@given(st.text(max_size=400), st.sampled_from([DEBIT, 0, CREDIT, None]))
def test_any_text_is_a_name(name, net):
    (line,) = FEDERAL.propose_all([(name, name, net)])
    assert line in (None, NO_LINE) or line in RULEBOOKS["federal-2024"]
