"""A whole report: both columns, the reconciliation and every finding."""

from collections.abc import Iterable
from typing import get_args

from mlr.engine.calculation import Entries, compute, compute_unsettled
from mlr.engine.checks.completeness import check_completeness, check_preparer
from mlr.engine.checks.entries import check_entries
from mlr.engine.checks.reasonableness import check_reasonableness
from mlr.engine.checks.state_rules import check_nil, check_state_rules
from mlr.engine.model import (
    Column,
    Context,
    Entry,
    Evaluation,
    Finding,
    Report,
    Result,
    Section,
    Terms,
)
from mlr.engine.reconciling import check_reconciliation, reconcile
from mlr.engine.rulebook import Rulebook
from mlr.engine.schedules import check_schedules, totals_of

_NO_CONTEXT = Context()
_SECTION_ORDER = {section: place for place, section in enumerate(get_args(Section))}


def evaluate(
    rulebook: Rulebook, report: Report, terms: Terms, context: Context = _NO_CONTEXT
) -> Evaluation:
    """Findings come errors first, each kind in the order of the form."""
    if report.nil_reason:
        result = compute_unsettled(rulebook, report.lines, terms)
    else:
        result = compute(rulebook, report.lines, terms, report.earlier)
    columns: list[tuple[Entries, Result]] = [(report.lines, result)]
    other = None
    if rulebook.has_other_months:
        entries = _with_plan_facts(report)
        other = compute_unsettled(rulebook, entries, terms)
        columns.append((entries, other))
    rows = reconcile(rulebook, report, columns, terms)
    schedules = context.schedules
    if schedules is None:
        asked = rulebook.schedules.items()
        schedules = {key: totals_of(each, report.schedules.get(key, ())) for key, each in asked}

    findings: list[Finding] = []
    if report.nil_reason:
        findings += check_preparer(report.preparer)
        findings += check_nil(rulebook, report, any(each.rows for each in schedules.values()))
    else:
        for column, (entered, totals) in zip(get_args(Column), columns, strict=False):
            findings += check_entries(rulebook, entered, totals, column)
        findings += check_reconciliation(rulebook, report, rows, terms, context)
        findings += check_completeness(rulebook, report, result)
        findings += check_schedules(rulebook, report.lines, schedules)
        findings += check_state_rules(rulebook, report, result)
    findings += check_reasonableness(rulebook, result, terms, context, bool(report.nil_reason))
    return Evaluation(
        result=result, other_months=other, reconciliation=rows, findings=in_order(findings)
    )


def in_order(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    return tuple(sorted(findings, key=lambda f: (f.severity, _SECTION_ORDER[f.section])))


def _with_plan_facts(report: Report) -> dict[str, Entry]:
    """The second column, with the tax status and rate that are asked only once."""
    entries = dict(report.other_months)
    for key in ("tax_exempt", "premium_tax_rate"):
        if key in report.lines and entries.get(key, Entry()).amount is None:
            entries[key] = report.lines[key]
    return entries
