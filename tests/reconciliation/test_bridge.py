"""The bridge as `compute` reads it, and as a ledger gives it."""

import json
import random
from datetime import date
from decimal import Decimal

import pytest

from mlr.engine import Entry, as_json, builtin_names, compute, evaluate, load_rulebook
from mlr.engine.books import booked_rows, shown_items
from mlr.engine.model import Report
from mlr.intake.json_input import from_document
from portal.reading.errors import Unreadable
from reconciliation.bridge import Statement, bridges
from reconciliation.ledger_bridge import from_ledger
from reconciliation.spans import Span
from reconciliation.waterfalls import waterfall_of
from tests.support.states import random_state

FIRST = {"start": "2024-01-01", "end": "2024-12-31", "audited": {"premium": 200}}
FIRST["outside_period"] = {"premium": 110}
SECOND = FIRST | {"start": "2025-01-01", "end": "2025-12-31"}
CODES = {"period_not_covered", "statements_overlap", "statement_overclaimed", "modified_opinion"}
CODES |= {"ledger_differs_from_statement", "unaudited_not_needed", "audited_not_used"}
CODES |= {"statement_not_used", "outside_period_missing", "reclassification_unbalanced"}


def evaluated(**keys):
    dates = {"start": "2024-07-01", "end": "2025-06-30"}
    return from_document({"dates": dates, "lines": {"capitation": 180}} | keys).evaluate()


def test_the_shared_case(shared):
    folder = shared / "cases/books"
    found = as_json(from_document(json.loads((folder / "bridge.json").read_text())).evaluate())
    rows = {row["key"]: row for row in found["reconciliation"]}
    for key, wanted in json.loads((folder / "expected.json").read_text())["bridge.json"].items():
        assert {name: rows[key][name] for name in wanted} == wanted
        assert rows[key]["bridge"]["comparable"] == wanted["audited"]


def reclassified(**item):
    return {"premium": {"items": [{"amount": 5, "kind": "reclassification"} | item]}}


@pytest.mark.parametrize(
    ("statements", "more", "comparable", "code"),
    [
        ([SECOND, FIRST], {}, 180, None),
        ([FIRST], {}, 90, "period_not_covered"),
        ([FIRST], {"unaudited": {"premium": 0}}, 90, None),
        ([FIRST, SECOND | {"start": "2025-01-02"}], {}, 180, "period_not_covered"),
        ([FIRST, SECOND | {"start": "2024-12-31"}], {}, 180, "statements_overlap"),
        ([FIRST, SECOND], {"unaudited": {"premium": 1}}, 181, "unaudited_not_needed"),
        ([FIRST, SECOND | {"other_business": {"premium": -110}}], {}, 290, None),
        ([FIRST, SECOND | {"other_business": {"premium": -111}}], {}, 291, "statement_overclaimed"),
        ([FIRST, SECOND | {"ledger": {"premium": 202}}], {}, 180, None),
        ([FIRST, SECOND | {"ledger": {"premium": 203}}], {}, 180, "ledger_differs_from_statement"),
        ([FIRST, SECOND | {"opinion": "Adverse"}], {}, 180, "modified_opinion"),
        ([FIRST, SECOND | {"opinion": "disclaimer"}], {}, 180, "modified_opinion"),
        ([FIRST, SECOND | {"opinion": "Unqualified"}], {}, 180, None),
        ([FIRST, SECOND | {"outside_period": {}}], {}, 290, "outside_period_missing"),
        ([FIRST, SECOND], {"audited": {"premium": 7}}, 180, "audited_not_used"),
        ([FIRST, SECOND], {"audited": reclassified()}, 180, "reclassification_unbalanced"),
        ([FIRST, SECOND], {"audited": reclassified(other_row="taxes")}, 180, None),
        (
            [FIRST, SECOND, FIRST | {"start": "2026-01-01", "end": "2026-12-31"}],
            {},
            180,
            "statement_not_used",
        ),
        ([], {"audited": {"premium": 7}}, 7, None),
        ([], {"audited": {"premium": 7}, "unaudited": {"premium": 3}}, 10, None),
    ],
)
def test_the_comparable_amount_and_its_findings(statements, more, comparable, code):
    evaluation = evaluated(statements=statements, **more)
    assert evaluation.reconciliation[0].audited == comparable
    assert {finding.code for finding in evaluation.findings} & CODES == {code} - {None}


@pytest.mark.parametrize(
    ("keys", "fault"),
    [
        ({"dates": {"start": "2024-07-01"}}, "dates.end: Give a date"),
        ({"dates": {"start": "2024-07-01", "end": "9999-12-31"}}, "dates.end"),
        ({"statements": FIRST}, "statements: Give a list"),
        ({"statements": [FIRST | {"end": "2023-12-31"}]}, "number 1: It ends on 2023-12-31"),
        ({"statements": [FIRST | {"audited": {"premum": 1}}]}, "Did you mean premium"),
        ({"statements": [FIRST | {"other_business": {"taxes": 1}}]}, "has no such amount"),
        ({"statements": [FIRST | {"opinion": "fine"}]}, "opinion: .* is not one of"),
        ({"statements": [None]}, "Give its amounts"),
        ({"unaudited": {"premium": "many"}}, "unaudited.premium"),
        ({"audited": reclassified(other_row="premium")}, "is not one of"),
        ({"audited": reclassified(other_row="taxes", kind="other")}, "Only a reclassification"),
    ],
)
def test_a_fault_is_named_by_its_place(keys, fault):
    with pytest.raises(Unreadable, match=fault):
        evaluated(**keys)


def test_the_waterfall_ends_in_what_is_unexplained():
    audited = {"premium": {"items": [{"amount": 4, "kind": "run_out"}]}}
    row = evaluated(statements=[FIRST], unaudited={"premium": 80}, audited=audited).reconciliation[
        0
    ]
    assert [(step, reached) for step, _, reached in waterfall_of(row).rows] == [
        ("Audited", "$200"),
        ("Outside the period", "$90"),
        ("Unaudited months", "$170"),
        ("Comparable", "$170"),
        ("Run-out after the books closed", "$174"),
        ("Unexplained", "$180"),
        ("Reported", "$180"),
    ]


@pytest.mark.parametrize("name", [*builtin_names(), *range(12)])
def test_the_proposed_items_lead_from_the_books_to_the_report(name):
    rulebook = load_rulebook(name) if isinstance(name, str) else random_state(name)
    chance = random.Random(name)
    amounts = {
        line.key: Decimal(chance.randint(1, 10**8)).scaleb(-2)
        for line in rulebook.lines
        if line.kind == "money" and line.key not in rulebook.computed
    }
    amounts["capitation"] *= 30
    lines = {key: Entry(amount, in_parent=False) for key, amount in amounts.items()}
    lines |= {"tax_exempt": Entry(Decimal(1)), "member_months": Entry(Decimal(400_000))}
    items = shown_items(rulebook, [compute(rulebook, lines, rulebook.terms)])
    booked = booked_rows(rulebook, amounts)
    for row in evaluate(rulebook, Report(lines=lines), rulebook.terms).reconciliation:
        if not row.derived:
            left = row.reported - booked[row.key] - sum(item.amount for item in items[row.key])
            # A state's own row may weigh its terms by fractions, and each item is then rounded.
            is_whole = all(weight % 1 == 0 for weight in rulebook.row_weights[row.key].values())
            assert abs(left) <= (0 if is_whole else Decimal("0.10")), row.key


def test_a_ledger_gives_parts_that_add_up_to_the_filing_to_the_cent():
    def ledger(monthly, last=date(2025, 12, 31)):
        def lookup(span):
            months = (span.end.year - span.start.year) * 12 + span.end.month - span.start.month + 1
            return {"premium": round(months * monthly, 2)} if span.end <= last else None

        return lookup

    period, own = Span(date(2024, 7, 1), date(2025, 6, 30)), Decimal("33.3341")
    years = [
        Statement(
            start=date(year, 1, 1), end=date(year, 12, 31), audited={"premium": Decimal(1200)}
        )
        for year in (2024, 2025)
    ]
    for entered in (years, years[:1], years[1:]):
        found = from_ledger(entered, period, company=ledger(Decimal(100)), own=ledger(own))
        assert bridges(["premium"], *found, {})["premium"].comparable == round(12 * own, 2)

    short = {"company": ledger(Decimal(100), period.end), "own": ledger(own, period.end)}
    (_, second), _ = from_ledger(years, period, **short)
    assert (second.ledger, second.outside_period) == ({}, {})
    assert second.other_business == {"premium": Decimal("399.99")}
