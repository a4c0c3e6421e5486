"""A filing's rows as the plan's books hold them, and the items that lead from there to the report.

The books count every line in its part, with no cap and no rule of the MLR.
"""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from mlr.engine.model import TOTALS, Result, Step
from mlr.engine.rounding import ZERO, cents
from mlr.engine.rulebook import Rulebook
from mlr.engine.settlements import weigh
from reconciliation.comparison import Item

_RATIO_TERMS = {
    "numerator": {"incurred_claims": 1, "quality": 1},
    "denominator": {"premium": 1, "taxes": -1},
}
_LONGEST_DESCRIPTION = 200


def booked_rows(rulebook: Rulebook, amounts: Mapping[str, Decimal]) -> dict[str, Decimal]:
    """`amounts` are by line, as a ledger gives them: none is inside another."""
    figures = dict(amounts)
    for part, total in TOTALS.items():
        lines = [line for line in rulebook.lines_in(part) if line.kind == "money"]
        figures[total] = sum((line.sign * amounts.get(line.key, ZERO) for line in lines), ZERO)
    return {row: weigh(_weights(rulebook, row), figures) for row in rulebook.rows}


def shown_items(rulebook: Rulebook, results: Sequence[Result]) -> dict[str, list[Item]]:
    """By row, what the calculation itself adds to the books or takes out, over all columns."""
    found: dict[str, list[Item]] = {}
    for row in rulebook.rows:
        amounts: dict[tuple[str, str], Decimal] = {}
        for result in results:
            for step, amount in _departures(rulebook, row, result):
                about = _about(rulebook, step)
                amounts[about] = amounts.get(about, ZERO) + amount
        found[row] = [
            Item(description[:_LONGEST_DESCRIPTION], cents(amount), kind)
            for (kind, description), amount in amounts.items()
            if cents(amount)
        ]
    return found


def revenue_rows(rulebook: Rulebook) -> set[str]:
    """The others are costs. A state's own row is judged by its first term."""
    income = {"premium", "denominator", *(line.key for line in rulebook.lines_in("premium"))}
    return {row for row, weights in rulebook.row_weights.items() if next(iter(weights)) in income}


def _weights(rulebook: Rulebook, row: str) -> dict[str, Decimal]:
    """Of lines and of the five totals."""
    weights: dict[str, Decimal] = {}
    for name, weight in rulebook.row_weights[row].items():
        for total, sign in _RATIO_TERMS.get(name, {name: 1}).items():
            weights[total] = weights.get(total, ZERO) + sign * weight
    return weights | {key: Decimal(sign) for key, sign in _also_booked(rulebook, row).items()}


def _also_booked(rulebook: Rulebook, row: str) -> dict[str, int]:
    """The non-claims lines that none of the usual rows reports. Books hold them as admin."""
    if row != "admin_costs" or rulebook.form.reconciliation_rows:
        return {}
    lines = rulebook.lines_in("non_claims")
    return {x.key: x.sign for x in lines if x.kind == "money" and x.key not in rulebook.rows}


def _departures(rulebook: Rulebook, row: str, result: Result) -> Iterator[tuple[Step, Decimal]]:
    weights, also = _weights(rulebook, row), _also_booked(rulebook, row)
    for total, steps in result.trace.items():
        for step in steps:
            if step.key in also:
                yield step, -also[step.key] * step.amount
            elif step.key in rulebook.computed and step.key in weights:
                yield step, weights[step.key] * step.amount
            elif step.key in weights and rulebook.form.reconciliation_rows:
                yield step, -weights[step.key] * step.cut
            if total in weights:
                yield step, weights[total] * _from_total(rulebook, step)


def _from_total(rulebook: Rulebook, step: Step) -> Decimal:
    if step.key not in rulebook or step.key in rulebook.computed:
        return step.contribution
    line = rulebook.line(step.key)
    return -line.sign * (step.cut if line.counts else step.amount)


def _about(rulebook: Rulebook, step: Step) -> tuple[str, str]:
    """An item's kind and description."""
    if step.key not in rulebook:
        return "accounting_basis", step.label
    name = f"{step.label}, line {step.ref}" if step.ref else step.label
    line = rulebook.line(step.key)
    if step.key in rulebook.computed:
        return "settlement_accrual", name
    if "pass_through" in step.key:
        return "pass_through", name
    if line.counts and step.cut:
        return "not_allowable", f"Over the cap: {name}"
    is_barred = not line.counts and line.part in ("claims", "quality")
    return "not_allowable" if is_barred else "accounting_basis", name
