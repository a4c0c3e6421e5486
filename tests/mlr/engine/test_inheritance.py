"""Rulebook format 2: a file that gives only its differences."""

import random

import pytest
from msgspec.structs import replace

from mlr.engine import RulebookError, builtin_names, load_rulebook, parse_rulebook
from mlr.engine.differences import differences
from mlr.engine.loading import as_toml
from tests.support.reports import FEDERAL
from tests.support.states import OWN_MLR, PROFIT_SHARE, random_state, state, state_toml

NEW = {"ref": "S.1", "label": "New", "help": "Help.", "cite": "Contract", "part": "quality"}


def keys(rulebook, part):
    return [line.key for line in rulebook.lines_in(part)]


def test_lines_are_changed_added_and_dropped():
    rulebook = state(
        drop=["qi_safety", "pass_through_paid"],
        thresholds={"lowest_mlr": 60},
        line=[
            {"key": "qi_wellness", "label": "Wellness"},
            NEW | {"key": "last"},
            NEW | {"key": "second", "after": "qi_outcomes"},
        ],
    )
    assert keys(rulebook, "quality")[:4] == [
        "qi_outcomes",
        "second",
        "qi_readmissions",
        "qi_wellness",
    ]
    assert keys(rulebook, "quality")[-1] == "last"
    assert rulebook.line("qi_wellness") == replace(FEDERAL.line("qi_wellness"), label="Wellness")
    assert rulebook.form.thresholds == replace(FEDERAL.form.thresholds, lowest_mlr=60)
    assert "pass_through_mismatch" not in [pair.code for pair in rulebook.form.pairs]


def test_a_schedule_stops_totalling_to_a_dropped_line():
    rulebook = state("federal-2024-schedules", drop=["directed_payments", "qi_safety"])
    schedules = {schedule.key: schedule for schedule in rulebook.form.schedules}
    tied = [column.line for column in schedules["directed_payments"].columns if column.line]
    assert tied == ["directed_payment_revenue"]


def test_what_a_period_keeps_is_whole():
    rulebook = random_state(1)
    assert "extends" not in rulebook.source
    assert parse_rulebook(rulebook.source).form == rulebook.form


@pytest.mark.parametrize("ending", ["\r", "\r\n"])
def test_any_line_ends_are_read(ending):
    assert parse_rulebook(FEDERAL.source.replace("\n", ending)).form == FEDERAL.form


@pytest.mark.parametrize("name", builtin_names())
def test_differences_laid_over_the_parent_give_the_rulebook_back(name):
    form = replace(load_rulebook(name).form, name="made-up")
    lines = list(form.lines)
    random.Random(name).shuffle(lines)
    for child in (form, replace(form, lines=tuple(lines)), random_state(name).form):
        for parent in (FEDERAL, load_rulebook("texas-2026")):
            again = parse_rulebook(as_toml(differences(parent.form, child)))
            assert replace(again.form, terms={}) == replace(
                child, terms={}, format=again.form.format
            )


def cap(key, of):
    return {"key": key, "cap": {"percent": 1, "of": of}}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"extends": "federal"}, "no rulebook “federal”"),
        ({"extends": "made-up"}, "cannot extend itself"),
        ({"format": 1}, "set format = 2"),
        ({"drop": ["qi_safty"]}, "Did you mean “qi_safety”"),
        ({"line": [NEW | {"key": "x", "after": "nowhere"}]}, "after names “nowhere”"),
        ({"line": [cap("qi_safety", "numerator")]}, "qi_safety → numerator → quality → qi_safety"),
        ({"line": [cap("ibnr", "fines"), cap("fines", "ibnr")]}, "depends on itself"),
        ({"line": [cap("ibnr", "profit")]}, "“profit”, which is neither"),
        ({"settlement": [PROFIT_SHARE | {"amount": {"remittance": 1}}]}, "cannot use the remit"),
        ({"settlement": [OWN_MLR | {"amount": {"__import__('os')": 1}}]}, "which is neither"),
        ({"settlement": [OWN_MLR | {"feeds": "member_months"}]}, "must be a money line"),
        (
            {"settlement": [OWN_MLR | {"bands": [*OWN_MLR["bands"], {"above": 95, "share": 1}]}]},
            "all “above” or all “below”",
        ),
        ({"terms": {"remittance": "tiers"}}, "at least one tier"),
        ({"terms": {"minimum_mlr": 88, "tiers": [{"below": 90, "share": 5}]}}, "must be 90 too"),
    ],
)
def test_a_fault_is_named(tables, message):
    with pytest.raises(RulebookError, match=message):
        parse_rulebook(state_toml(**tables))


def test_every_fault_is_named_at_once():
    lines = [{"key": "ibnr", "lable": "x", "sign": "minus"}, cap("fines", "profit")]
    with pytest.raises(RulebookError) as refusal:
        state(drop=["nothing"], line=lines, settlement=[OWN_MLR | {"years": 0}])
    assert len(refusal.value.problems) == 5
