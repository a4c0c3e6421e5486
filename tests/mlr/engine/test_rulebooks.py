import re
from datetime import date

import pytest

from mlr.engine import Dates, RulebookError, builtin_names, load_rulebook, parse_rulebook
from tests.support.reports import FEDERAL, NEVADA, RHODE_ISLAND, RULEBOOKS

ASKED_OF_ALL = {"member_months", "tax_exempt", "premium_tax_rate"}


@pytest.mark.parametrize(("rulebook", "column"), [(NEVADA, 6), (RHODE_ISLAND, 7), (FEDERAL, 8)])
def test_every_line_is_as_specified(shared, rulebook, column):
    rows = [
        [cell.strip(" `") for cell in text.strip("|").split("|")]
        for text in (shared / "spec/mlr.md").read_text().splitlines()
        if text.startswith("| `") and text.count("|") == 10
    ]
    specified = {row[0]: row for row in rows if row[column]}
    assert {line.key for line in rulebook.lines} == specified.keys() | ASKED_OF_ALL
    for key, row in specified.items():
        line, (ref, *marks) = rulebook.line(key), row[column].split()
        _, meaning, part, sign, counts, parent = row[:6]
        assert (line.part, line.sign, line.counts, line.parent, line.signed) == (
            part.replace("-", "_"),
            1 if sign == "+" else -1,
            counts == "yes",
            parent or None,
            "±" in meaning,
        ), key
        assert (line.in_parent, line.applicable) == ("in" in marks, "n/a" not in marks), key
        assert line.ref.lower() == ref.lower() or (ref == "added" and "(k)" in line.ref), key


def test_the_help_is_in_our_own_words(shared):
    def phrases(text):
        words = re.findall(r"[a-z]+", text.lower())
        return {" ".join(words[start : start + 8]) for start in range(len(words) - 7)}

    papers = phrases(" ".join(path.read_text() for path in shared.glob("sources/00[02]*")))
    assert papers
    for rulebook in RULEBOOKS:
        for item in (*rulebook.lines, *rulebook.topics):
            assert not phrases(item.help) & papers, item.key


@pytest.mark.parametrize("rulebook", RULEBOOKS, ids=str)
def test_a_label_names_one_line(rulebook):
    assert len({line.label for line in rulebook.lines}) == len(rulebook.lines)


def test_default_terms_and_dates():
    assert {*builtin_names()} - {each.name for each in RULEBOOKS} == {
        "federal-2024-schedules",
        "texas-2026",
    }
    assert [(each.terms.minimum_mlr, each.terms.remittance) for each in RULEBOOKS] == [
        (85, "shortfall"),
        (85, "shortfall"),
        (None, "none"),
    ]
    assert (NEVADA.dates.run_out, NEVADA.dates.due) == (date(2018, 3, 31), date(2018, 10, 31))
    assert RHODE_ISLAND.dates.run_out == date(2018, 12, 31)
    assert NEVADA.column_label("other_months") == "January to June 2017"
    assert NEVADA.officer_titles == RHODE_ISLAND.officer_titles == ("CEO", "CFO", "COO")


def test_labels_take_their_dates_from_the_period():
    year = NEVADA.dated(
        Dates(date(2024, 1, 1), date(2024, 12, 31), date(2025, 3, 31), date(2025, 10, 31))
    )
    assert year.line("unpaid_claims").label == "Unpaid claim reserves at March 31, 2025"
    assert "January to December 2024" in year.attestation
    assert not year.has_other_months


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(RulebookError, match="nevada-2017h2"):
        load_rulebook("../nevada")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = ", "not valid TOML"),
        ("counts = false", "count = false", "unknown key “count”"),
        ("sign = -1", "sign = 2", "sign must be 1 or -1"),
        ('parent = "paid"', 'parent = "payed"', "“payed” is not listed"),
        ('parent = "paid"', 'parent = "capitation"', "in the same part"),
        ('key = "ibnr"', 'key = "fines"', "appears 2 times"),
        ('key = "member_months"', 'key = "months"', "“member_months” is required"),
        ("{run_out}", "{runout}", "The placeholders are"),
        ("minimum_mlr = 85", "minimum_mlr = 80", "from 85 to 100"),
        ("    5.7,", "    9.7,", "must not rise"),
        ("    5400,", "", "as many points"),
        ("lowest_mlr = 70", "lowest_mlr = nan", "lowest_mlr must be from"),
        ('ref = "(xiii)"', 'ref = "(xiv)"', r"\[\[element\]\] for \(xiii\)"),
        ('expense = "fraud_expense"', 'expense = "ibnr"', "counts = false"),
    ],
)
def test_a_faulty_rulebook_is_refused_with_its_cause(old, new, message):
    with pytest.raises(RulebookError, match=message):
        parse_rulebook(NEVADA.source.replace(old, new, 1))
