"""Checks that come with caps, settlements and nil reports."""

from collections.abc import Iterator

from mlr.engine.calculation import amount_of, cap_in_words
from mlr.engine.display import format_money
from mlr.engine.model import Finding, Report, Result
from mlr.engine.rulebook import Rulebook


def check_state_rules(rulebook: Rulebook, report: Report, result: Result) -> Iterator[Finding]:
    steps = result.trace.values() if rulebook.caps else ()
    for step in (step for part in steps for step in part if step.cut):
        line = rulebook.line(step.key)
        assert line.cap is not None
        message = (
            f"{line.ref} “{line.label}” is over its cap of {cap_in_words(rulebook, line.cap)}, so "
            f"{format_money(step.amount - step.cut)} is allowed and {format_money(step.cut)} is "
            "cut. Check the amount."
        )
        yield Finding("cap_reached", "warning", line.part, line.key, message)
    for key, settlement in rulebook.computed.items():
        if (typed := amount_of(report.lines, key)) and typed != result.figures[key]:
            line = rulebook.line(key)
            message = (
                f"{line.ref} “{line.label}” is computed from “{settlement}”, so the "
                f"{format_money(typed)} given for it is not used. Leave it out."
            )
            yield Finding("computed_line_given", "warning", line.part, key, message)
    for each in result.settlements:
        if each.ratio is None:
            message = (
                f"The base of “{each.label}” is {format_money(each.base)}, so it has no ratio and "
                "nothing is owed. Check the amounts that make it up."
            )
            yield Finding("settlement_base_not_positive", "warning", "summary", None, message)


def check_nil(rulebook: Rulebook, report: Report, has_schedules: bool) -> Iterator[Finding]:
    advice = "Clear it, or remove the reason for a nil report under Member months."
    for line in rulebook.lines:
        if line.kind in ("money", "count") and amount_of(report.lines, line.key):
            message = f"This is a nil report, but {line.ref} “{line.label}” is not 0. {advice}"
            yield Finding("nil_report_has_figures", "error", line.part, line.key, message)
    if has_schedules:
        message = f"This is a nil report, but a schedule has a row. {advice}"
        yield Finding("nil_report_has_figures", "error", "schedules", None, message)
