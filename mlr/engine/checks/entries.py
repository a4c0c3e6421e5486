"""Checks on the lines of one column."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from mlr.engine.calculation import Entries, amount_of, benefit_cap, is_inside
from mlr.engine.display import format_money, format_percent
from mlr.engine.model import PART_LABELS, Column, Entry, Finding, Line, Part, Result, Severity
from mlr.engine.rounding import ZERO
from mlr.engine.rulebook import Rulebook

_BLANK = Entry()
_BLANK_ADVICE = {
    "money": "Enter the amount, or 0 if there is none.",
    "count": "Enter the number.",
    "percent": "Enter the rate, or 0 if there is none.",
    "flag": "Answer yes or no.",
}


class Fault(NamedTuple):
    code: str
    severity: Severity
    line: Line
    message: str  # follows the line's name


def check_entries(
    rulebook: Rulebook, entries: Entries, result: Result, column: Column
) -> Iterator[Finding]:
    lines = [line for line in rulebook.lines if line.key not in rulebook.computed]
    if column == "other_months":
        lines = [line for line in lines if rulebook.in_other_months(line)]
        for part in _untouched_parts(lines, entries):
            lines = [line for line in lines if line.part != part]
            message = (
                f"{PART_LABELS[part]} for {rulebook.column_label(column)}: nothing is entered. "
                "The reconciliation needs these months too. Enter each amount, or 0."
            )
            yield Finding("other_months_blank", "error", part, None, message, column)

    faults = [
        *_each_line(lines, entries),
        *_inside_parents(rulebook, entries),
        *_pairs(rulebook, entries),
        *_fraud_cap(rulebook, entries),
        *_community_benefit(rulebook, entries, result.premium),
    ]
    for code, severity, line, message in faults:
        months = f" ({rulebook.column_label(column)})" if rulebook.in_other_months(line) else ""
        yield Finding(
            code, severity, line.part, line.key, f"{_name(line)}{months} {message}", column
        )


def _name(line: Line) -> str:
    return f"{line.ref} “{line.label}”"


def _untouched_parts(lines: list[Line], entries: Entries) -> list[Part]:
    """One finding says that a whole column of a section is empty better than thirty do."""
    asked = dict.fromkeys(line.part for line in lines if line.applicable)
    touched = {line.part for line in lines if entries.get(line.key, _BLANK).amount is not None}
    return [part for part in asked if part not in touched]


def _each_line(lines: list[Line], entries: Entries) -> Iterator[Fault]:
    for line in lines:
        entry = entries.get(line.key, _BLANK)
        amount = entry.amount
        if amount is None:
            if line.applicable:
                yield Fault("blank", "error", line, f"is blank. {_BLANK_ADVICE[line.kind]}")
            continue
        if amount < 0 and not line.signed:
            advice = "Enter it without the minus sign"
            advice += ": the calculation deducts it for you." if line.sign < 0 else "."
            yield Fault("negative", "error", line, f"cannot be negative. {advice}")
        if line.kind == "percent" and amount > 100:
            message = "is above 100%. Enter the rate in percent, such as 3.5."
            yield Fault("rate_above_100", "error", line, message)
        if entry.estimate and not entry.note.strip():
            message = "is marked as an estimate. Add a note that says how you estimated it."
            yield Fault("estimate_without_note", "error", line, message)
        if amount and not line.applicable and line.kind == "money":
            message = (
                f"is not used in this state, but holds {format_money(amount)}, which the "
                "calculation still reads. Clear it unless the state asked for it."
            )
            yield Fault("not_applicable", "warning", line, message)


def _inside_parents(rulebook: Rulebook, entries: Entries) -> Iterator[Fault]:
    net_inside: dict[str, Decimal] = {}
    for line in rulebook.lines:
        entry = entries.get(line.key, _BLANK)
        if line.parent and entry.amount and is_inside(line, entry):
            net_inside[line.parent] = net_inside.get(line.parent, ZERO) + line.sign * entry.amount
    for name, inside in net_inside.items():
        parent = rulebook.form.parents[name]
        total = sum((amount_of(entries, key) for key in parent.lines), ZERO)
        if abs(inside) > total:
            message = (
                f"is too small for the amounts marked as already inside it: they come to "
                f"{format_money(abs(inside))}, against {format_money(total)} of {parent.label}. "
                "Check the amounts and the “already inside” answers."
            )
            yield Fault("inside_exceeds_parent", "warning", rulebook.line(parent.lines[0]), message)


def _pairs(rulebook: Rulebook, entries: Entries) -> Iterator[Fault]:
    for pair in rulebook.form.pairs:
        amount, other = amount_of(entries, pair.line), amount_of(entries, pair.other)
        holds = {
            "equal": amount == other,
            "accompany": bool(amount) == bool(other),
            "not_exceed": amount <= other,
        }
        if not holds[pair.must]:
            message = (
                f"is {format_money(amount)}, but {_name(rulebook.line(pair.other))} is "
                f"{format_money(other)}. {pair.advice}"
            )
            yield Fault(pair.code, "warning", rulebook.line(pair.line), message)


def _fraud_cap(rulebook: Rulebook, entries: Entries) -> Iterator[Fault]:
    rule = rulebook.form.fraud_offset
    if rule is None:
        return
    recovered, spent = amount_of(entries, rule.recoveries), amount_of(entries, rule.expense)
    if recovered > 0 and recovered >= spent >= 0:
        message = (
            f"has reached the cap: no more than the {format_money(spent)} spent on recovery is "
            "added back, and anything above it lowers incurred claims. "
            f"Check that {_name(rulebook.line(rule.expense))} is complete."
        )
        yield Fault("fraud_cap", "warning", rulebook.line(rule.recoveries), message)


def _community_benefit(rulebook: Rulebook, entries: Entries, premium: Decimal) -> Iterator[Fault]:
    rule = rulebook.form.community_benefit
    if rule is None or (spent := amount_of(entries, rule.line)) <= 0:
        return
    line = rulebook.line(rule.line)
    if not amount_of(entries, "tax_exempt"):
        message = (
            "counts only for a plan that is exempt from federal income tax, so it is left out. "
            "Enter 0, or answer yes to the exemption if the plan has one."
        )
        yield Fault("community_benefit_taxed", "warning", line, message)
        return
    rate, cap = benefit_cap(rule, entries, premium)
    if spent >= cap:
        message = (
            f"has reached its cap of {format_percent(rate)} of premium, so at most "
            f"{format_money(cap)} counts. Check the amount and the premium tax rate."
        )
        yield Fault("community_benefit_cap", "warning", line, message)
    if rule.replaces and amount_of(entries, rule.replaces) > 0:
        message = (
            f"stands in place of {_name(rulebook.line(rule.replaces))}, and both are entered. "
            "Only the larger counts. Enter 0 for the one that you do not claim."
        )
        yield Fault("community_benefit_and_premium_tax", "warning", line, message)
