"""What can be wrong with a filing's statements and its bridge."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import combinations
from typing import Literal, NamedTuple

from portal.figures import dollars
from reconciliation import tie_out
from reconciliation.bridge import Statement, overlapping, uncovered
from reconciliation.comparison import is_significant
from reconciliation.spans import Span, in_words


class Fault(NamedTuple):
    code: str
    severity: Literal["error", "warning"]
    row: str | None
    message: str


def check_bridge(
    statements: Sequence[Statement],
    unaudited: Mapping[str, Decimal],
    period: Span,
    labels: Mapping[str, str],
    threshold: Decimal,
    other_uses: Sequence[Statement] = (),
) -> Iterator[Fault]:
    """`other_uses` are the same statements, by id, as the plan's other filings use them."""
    used = overlapping(statements, period)
    yield from overlaps(statements)
    yield from _coverage(used, unaudited, period, labels)
    for statement in statements:
        if statement not in used:
            message = (
                f"The statement for {statement.span} has no day in {period}, so it is not used."
            )
            yield Fault("statement_not_used", "warning", None, message)
    for statement in used:
        yield from _blank_rows(statement, used, labels)
        yield from _deductions(statement, period, labels)
        uses = [statement, *(use for use in other_uses if use.id == statement.id)]
        rows = tie_out.tie_out(statement, uses, labels)
        for row, message in tie_out.overclaims(statement, rows).items():
            yield Fault("statement_overclaimed", "warning", row, message)
        yield from _against_ledger(statement, labels, threshold)
        if statement.opinion not in ("", "unmodified"):
            message = (
                f"The auditor's opinion on the statement for {statement.span} is "
                f"{statement.opinion}. Say in the commentary whether that bears on this report."
            )
            yield Fault("modified_opinion", "warning", None, message)


def overlaps(statements: Sequence[Statement]) -> Iterator[Fault]:
    for first, second in combinations(statements, 2):
        if shared := first.span.shared_with(second.span):
            message = (
                f"The statements for {first.span} and for {second.span} both cover {shared}, "
                "which would count twice. Correct the dates of one, or remove it."
            )
            yield Fault("statements_overlap", "error", None, message)


def _coverage(
    used: Sequence[Statement],
    unaudited: Mapping[str, Decimal],
    period: Span,
    labels: Mapping[str, str],
) -> Iterator[Fault]:
    gaps = in_words(uncovered(used, period))
    if not gaps:
        if any(unaudited.values()):
            message = (
                f"The statements cover all of {period}, yet unaudited amounts are added to them. "
                "Take those out, or they count twice."
            )
            yield Fault("unaudited_not_needed", "warning", None, message)
    elif not unaudited:
        message = (
            f"No statement covers {gaps}. Add the statement, or enter the contract's unaudited "
            "amounts for that time."
        )
        yield Fault("period_not_covered", "error", None, message)
    else:
        for row, label in labels.items():
            if row not in unaudited and any(row in statement.audited for statement in used):
                message = f"“{label}” has no unaudited amount for {gaps}. Enter it, or 0."
                yield Fault("unaudited_missing", "error", row, message)


def _blank_rows(
    statement: Statement, used: Sequence[Statement], labels: Mapping[str, str]
) -> Iterator[Fault]:
    """A row that no statement gives has no bridge, and the comparison reports that."""
    for row, label in labels.items():
        if row not in statement.audited and any(row in other.audited for other in used):
            message = (
                f"The statement for {statement.span} has no amount for “{label}”, which counts "
                "as 0. Enter it in the statement, or 0 if it has none."
            )
            yield Fault("statement_amount_missing", "error", row, message)


def _deductions(statement: Statement, period: Span, labels: Mapping[str, str]) -> Iterator[Fault]:
    outside = statement.span.without([period])
    if outside and not statement.outside_period:
        message = (
            f"The statement for {statement.span} includes {in_words(outside)}, outside the "
            "period. Enter the amounts for that time, so that they are taken out."
        )
        yield Fault("outside_period_missing", "warning", None, message)
    for row in tie_out.main_rows(statement.audited):
        if row in labels and statement.drawn(row) < 0 <= statement.audited[row]:
            message = (
                f"More of “{labels[row]}” is taken out of the statement for {statement.span} than "
                f"the {dollars(statement.audited[row])} that it holds. Other business is for the "
                "months inside the period only."
            )
            yield Fault("deductions_exceed_statement", "warning", row, message)


def _against_ledger(
    statement: Statement, labels: Mapping[str, str], threshold: Decimal
) -> Iterator[Fault]:
    for row, label in labels.items():
        booked, audited = statement.ledger.get(row), statement.audited.get(row)
        if booked is None or audited is None:
            continue
        if is_significant(booked - audited, audited, threshold):
            message = (
                f"For {statement.span} the ledger has {dollars(booked)} of “{label}” and the "
                f"statement has {dollars(audited)}. Look for audit adjustments that the ledger "
                "lacks, and for accounts that are mapped to no line."
            )
            yield Fault("ledger_differs_from_statement", "warning", row, message)
