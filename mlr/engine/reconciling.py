"""A report's rows against the audited figures, and the checks on them."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from mlr.engine.calculation import Entries, amount_of
from mlr.engine.display import format_money, format_percent
from mlr.engine.model import Context, Finding, Report, Result, Terms
from mlr.engine.rounding import ZERO, cents
from mlr.engine.rulebook import Rulebook
from mlr.engine.settlements import weigh
from reconciliation.comparison import Comparison, compare, is_significant


def reconcile(
    rulebook: Rulebook, report: Report, columns: Sequence[tuple[Entries, Result]], terms: Terms
) -> tuple[Comparison, ...]:
    each = [_reported(rulebook, *column) for column in columns]
    reported = {key: sum((column[key] for column in each), ZERO) for key in rulebook.rows}
    return compare(reported, report.audited, terms.reconciliation_threshold, rulebook.rows)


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
    report: Report, rows: Sequence[Comparison], terms: Terms, context: Context
) -> Iterator[Finding]:
    yield from _audited_statement(report, context)
    for row in rows:
        if not row.derived:
            yield from _reconciliation_row(row, terms)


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
