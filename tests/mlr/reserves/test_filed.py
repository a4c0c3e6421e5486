from decimal import Decimal

import pytest

from mlr.engine import Entry, Report, builtin_names, compute, load_rulebook
from mlr.reserves.evidence import Headline
from mlr.reserves.filed import Comparison, lines_of


def compare(rulebook, lines, unpaid, error):
    report = Report(
        lines={k: Entry(Decimal(amount), inside) for k, (amount, inside) in lines.items()}
    )
    estimate = Headline(paid=Decimal(8000), unpaid=Decimal(unpaid), standard_error=Decimal(error))
    result = compute(rulebook, report.lines, rulebook.terms)
    return Comparison(rulebook, report, rulebook.terms, result, estimate)


@pytest.mark.parametrize("name", builtin_names())
def test_every_rulebook_has_a_reserve_to_compare(name):
    rulebook = load_rulebook(name)
    lines = lines_of(rulebook)
    entries = {lines.reserves[0].key: (9000 if lines.is_combined else 1000, False)}
    entries |= {line.key: (8000, False) for line in lines.paid[:1]}
    compared = compare(rulebook, entries, unpaid=600, error=10)
    assert (compared.reserve, compared.is_high, compared.paid_differs) == (1000, True, False)
    assert compared.at_estimate.incurred_claims == 8600


def test_the_reserve_is_of_claims_alone_and_counts_nothing_twice():
    rulebook = load_rulebook("federal-2024")
    entries = {
        "unpaid_claims": (1000, False),
        "ibnr": (200, False),
        "incentive_reserve": (30, True),
        "rx_rebates_accrued": (4, True),
        "contingent_reserve": (500, False),
    }
    compared = compare(rulebook, entries, unpaid=100, error=0)
    assert compared.reserve == 1000 + 200 - 30 + 4
    assert compared.adjustments == {"unpaid_claims": 0, "ibnr": 126}
    assert compare(rulebook, entries | {"ibnr": (200, True)}, 100, 0).reserve == 974


@pytest.mark.parametrize(
    ("reserve", "error", "is_high"),
    [("1100", 50, False), ("1100.01", 50, True), ("1010", 1, False), ("1010.01", 1, True)],
)
def test_a_high_reserve_is_past_both_two_errors_and_the_threshold(reserve, error, is_high):
    entries = {"unpaid_claims": (reserve, False)}
    assert compare(load_rulebook("federal-2024"), entries, 1000, error).is_high is is_high
