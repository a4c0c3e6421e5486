"""A report's rows against the audited figures, and the checks on them."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from msgspec.structs import replace

from mlr.engine.books import revenue_rows
from mlr.engine.calculation import Entries, amount_of
from mlr.engine.display import format_money, format_percent
from mlr.engine.model import Context, Finding, Report, Result, Terms
from mlr.engine.rounding import ZERO, cents
from mlr.engine.rulebook import Rulebook
from mlr.engine.settlements import weigh
from reconciliation.bridge import Bridge, bridges, overlapping
from reconciliation.bridge_checks import check_bridge
from reconciliation.comparison import Comparison, compare, is_significant
from reconciliation.item_kinds import RECLASSIFICATION
from reconciliation.spans import Span


def reconciled_span(rulebook: Rulebook) -> Span:
    """The period, with the rest of its calendar year where a second column reports that."""
    start, end = rulebook.dates.start, rulebook.dates.end
    if rulebook.has_other_months:
        return Span(start.replace(month=1, day=1), end.replace(month=12, day=31))
    return Span(start, end)


def typed_amounts(report: Report) -> dict[str, Decimal]:
    """The audited figures that count by themselves: none where there are statements."""
    rows = {} if report.statements else report.audited
    return {key: row.amount for key, row in rows.items() if row.amount is not None}


def bridges_of(rulebook: Rulebook, report: Report) -> dict[str, Bridge]:
    if not (report.statements or report.unaudited):
        return {}
    used = overlapping(report.statements, reconciled_span(rulebook))
    return bridges(rulebook.rows, used, report.unaudited, typed_amounts(report))


def reconcile(
    rulebook: Rulebook, report: Report, columns: Sequence[tuple[Entries, Result]], terms: Terms
) -> tuple[Comparison, ...]:
    each = [_reported(rulebook, *column) for column in columns]
    reported = {key: sum((column[key] for column in each), ZERO) for key in rulebook.rows}
    audited = report.audited
    if report.statements:
        audited = {key: replace(row, amount=None) for key, row in audited.items()}
    threshold, bridged = terms.reconciliation_threshold, bridges_of(rulebook, report)
    return compare(reported, audited, threshold, rulebook.rows, bridged, revenue_rows(rulebook))


def _reported(rulebook: Rulebook, entries: Entries, result: Result) -> dict[str, Decimal]:
    if rulebook.form.reconciliation_rows:
        figures = result.figures
        return {key: weigh(weights, figures) for key, weights in rulebook.row_weights.items()}
    # Each of the usual six is a total, or a line before any cap: the books know of no cap.
    return {
        key: getattr(result, key) if key in result.trace else cents(amount_of(entries, key))
        for key in rulebook.rows
    }


def check_reconciliation(
    rulebook: Rulebook, report: Report, rows: Sequence[Comparison], terms: Terms, context: Context
) -> Iterator[Finding]:
    if report.statements:
        yield from _bridge(rulebook, report, terms, context)
    else:
        yield from _audited_statement(report, context)
    for row in rows:
        if not row.derived:
            yield from _reconciliation_row(row, terms)
    yield from _reclassifications(rulebook, rows)


def _bridge(
    rulebook: Rulebook, report: Report, terms: Terms, context: Context
) -> Iterator[Finding]:
    span, threshold = reconciled_span(rulebook), terms.reconciliation_threshold
    for fault in check_bridge(
        report.statements, report.unaudited, span, rulebook.rows, threshold, context.other_uses
    ):
        yield Finding(fault.code, fault.severity, "reconciliation", fault.row, fault.message)
    for key, label in rulebook.rows.items():
        if key in report.audited and report.audited[key].amount is not None:
            message = (
                f"The audited figure given for “{label}” is not used, since there are statements. "
                "Put it in a statement, or take it out."
            )
            yield Finding("audited_not_used", "warning", "reconciliation", key, message)


def _reclassifications(rulebook: Rulebook, rows: Sequence[Comparison]) -> Iterator[Finding]:
    moved = [(row.key, x.amount) for row in rows for x in row.items if x.kind == RECLASSIFICATION]
    revenue = revenue_rows(rulebook) if moved else ()
    if left := sum((amount if key in revenue else -amount for key, amount in moved), ZERO):
        message = (
            f"The reclassifications do not net to 0: {format_money(abs(left))} is left. Name the "
            "other row of each, or enter its other side there."
        )
        yield Finding("reclassification_unbalanced", "warning", "reconciliation", None, message)


def _audited_statement(report: Report, context: Context) -> Iterator[Finding]:
    if not report.audited_source.strip():
        message = "Name the audited statement that the figures come from."
        yield Finding(
            "audited_source_missing", "error", "reconciliation", "audited_source", message
        )
    if context.statement_attached is False:
        message = "Attach the audited statement that the reconciliation uses."
        yield Finding("statement_not_attached", "error", "attachments", None, message)


def _reconciliation_row(row: Comparison, terms: Terms) -> Iterator[Finding]:
    if row.audited is None or row.difference is None or row.unexplained is None:
        message = f"“{row.label}” has no audited figure. Enter it, or 0 if the statement has none."
        yield Finding("audited_missing", "error", "reconciliation", row.key, message)
        return
    threshold = terms.reconciliation_threshold
    if row.significant and not row.commentary.strip():
        message = (
            f"“{row.label}” differs from the audited figure by "
            f"{format_money(abs(row.difference))}, which is more than {format_percent(threshold)}. "
            "Add commentary that explains why."
        )
        yield Finding("commentary_missing", "error", "reconciliation", row.key, message)
    if row.items and is_significant(row.unexplained, row.audited, threshold):
        message = (
            f"The reconciling amounts for “{row.label}” leave {format_money(abs(row.unexplained))} "
            "unexplained. Itemize the rest, or check the amounts and their signs."
        )
        yield Finding("difference_unexplained", "warning", "reconciliation", row.key, message)
