"""A whole report: both columns, the reconciliation and every finding."""

from collections.abc import Iterable
from decimal import Decimal
from typing import get_args

from mlr.engine.calculation import amount_of, compute
from mlr.engine.checks.completeness import check_completeness
from mlr.engine.checks.entries import check_entries
from mlr.engine.checks.reasonableness import check_reasonableness
from mlr.engine.model import Context, Entry, Evaluation, Finding, Report, Result, Section, Terms
from mlr.engine.rounding import ZERO, cents
from mlr.engine.rulebook import Rulebook
from reconciliation.comparison import ROWS, compare

_NO_CONTEXT = Context()
_SECTION_ORDER = {section: place for place, section in enumerate(get_args(Section))}


def evaluate(
    rulebook: Rulebook, report: Report, terms: Terms, context: Context = _NO_CONTEXT
) -> Evaluation:
    """Findings come errors first, each kind in the order of the form."""
    result = compute(rulebook, report.lines, terms)
    columns = [(report.lines, result)]
    findings = list(check_entries(rulebook, report.lines, result, "period"))

    other = None
    if rulebook.has_other_months:
        entries = _with_plan_facts(report)
        other = compute(rulebook, entries, terms)
        columns.append((entries, other))
        findings += check_entries(rulebook, entries, other, "other_months")

    reported = {key: sum((_reported(key, *column) for column in columns), ZERO) for key in ROWS}
    rows = compare(reported, report.audited, terms.reconciliation_threshold)
    findings += check_completeness(rulebook, report, result, rows, terms, context)
    findings += check_reasonableness(rulebook, result, terms, context)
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


def _reported(row: str, entries: dict[str, Entry], result: Result) -> Decimal:
    """A row is either one of the result's totals or a line of its own."""
    return getattr(result, row) if row in result.trace else cents(amount_of(entries, row))
