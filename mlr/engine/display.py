"""Figures as people and programs read them."""

from decimal import Decimal
from typing import Any

from mlr.engine.model import Evaluation, Result, Settled, Step
from mlr.engine.rounding import to_places
from reconciliation.bridge import Bridge
from reconciliation.comparison import Comparison

MONEY_FIELDS = (
    "incurred_claims",
    "quality",
    "premium",
    "taxes",
    "non_claims",
    "numerator",
    "denominator",
)
_MOST_PLACES = 26


def format_mlr(value: Decimal | None, minimum: Decimal | None = None) -> str:
    """Two decimals, or as many more as it takes to stay on the true side of the minimum."""
    if value is None:
        return "—"
    for places in range(2, _MOST_PLACES + 1):
        shown = to_places(value, places)
        if minimum is None or (shown >= minimum) == (value >= minimum):
            break
    return f"{shown:,f}%"


def format_above(value: Decimal, limit: Decimal) -> str:
    """A ratio that is past a limit, with enough decimals to show that it is: 110.004%."""
    for places in range(2, _MOST_PLACES + 1):
        if (shown := to_places(value, places)) != limit:
            break
    return f"{shown:,f}%"


def format_money(amount: Decimal) -> str:
    rounded = to_places(amount, 2)
    return f"{'−' if rounded < 0 else ''}${abs(rounded):,f}"


def format_percent(percent: Decimal) -> str:
    """A rate or threshold as it was set: 3.5%, 85%."""
    return f"{percent.normalize():f}%"


def as_json(evaluation: Evaluation) -> dict[str, Any]:
    """What `compute --json` prints: decimal strings, with ratios in percent to four places."""
    other = evaluation.other_months
    return {
        **result_as_json(evaluation.result),
        "other_months": None if other is None else _totals_as_json(other),
        "reconciliation": [_comparison_as_json(row) for row in evaluation.reconciliation],
        "findings": [
            {
                "code": finding.code,
                "severity": finding.severity,
                "line": finding.line,
                "message": finding.message,
                "section": finding.section,
                "column": finding.column,
            }
            for finding in evaluation.findings
        ],
    }


def result_as_json(result: Result) -> dict[str, Any]:
    totals = _totals_as_json(result)
    trace = totals.pop("trace")
    months = result.member_months
    return {
        **totals,
        "member_months": months if isinstance(months, int) else _fixed(months, 2),
        "unadjusted_mlr": _fixed(result.unadjusted_mlr, 4),
        "credibility_class": result.credibility_class,
        "credibility": _fixed(result.credibility, 4),
        "adjusted_mlr": _fixed(result.adjusted_mlr, 4),
        "minimum_mlr": _fixed(result.minimum_mlr, 4),
        "meets_standard": result.meets_standard,
        "remittance": _fixed(result.remittance, 2),
        "settlements": [_settled_as_json(each) for each in result.settlements],
        "trace": trace,
    }


def _totals_as_json(result: Result) -> dict[str, Any]:
    figures = {name: _fixed(getattr(result, name), 2) for name in MONEY_FIELDS}
    return {**figures, "trace": _trace_as_json(result.trace)}


def _trace_as_json(trace: dict[str, tuple[Step, ...]]) -> dict[str, Any]:
    return {
        total: [
            {
                "key": step.key,
                "ref": step.ref,
                "label": step.label,
                "cite": step.cite,
                "amount": _fixed(step.amount, 2),
                "contribution": _fixed(step.contribution, 2),
                "reason": step.reason,
                "cut": _fixed(step.cut, 2),
            }
            for step in steps
        ]
        for total, steps in trace.items()
    }


def _settled_as_json(settled: Settled) -> dict[str, Any]:
    return {
        "key": settled.key,
        "label": settled.label,
        "amount": _fixed(settled.amount, 2),
        "base": _fixed(settled.base, 2),
        "ratio": _fixed(settled.ratio, 4),
        "owed": _fixed(settled.owed, 2),
        "feeds": settled.feeds,
        "trace": _trace_as_json(settled.trace),
    }


def _comparison_as_json(row: Comparison) -> dict[str, Any]:
    return {
        "key": row.key,
        "reported": _fixed(row.reported, 2),
        "audited": _fixed(row.audited, 2),
        "difference": _fixed(row.difference, 2),
        "percent": _fixed(row.percent, 4),
        "significant": row.significant,
        "unexplained": _fixed(row.unexplained, 2),
        "bridge": row.bridge and _bridge_as_json(row.bridge),
        "items": [
            {
                "description": item.description,
                "amount": _fixed(item.amount, 2),
                "kind": item.kind or None,
                "other_row": item.other_row or None,
            }
            for item in row.items
        ],
    }


def _bridge_as_json(bridge: Bridge) -> dict[str, Any]:
    amounts = {name: _fixed(getattr(bridge, name), 2) for name in bridge.__struct_fields__}
    return amounts | {
        "comparable": _fixed(bridge.comparable, 2),
        "audited_percent": _fixed(bridge.audited_percent, 4),
    }


def _fixed(number: Decimal | None, places: int) -> str | None:
    return None if number is None else f"{to_places(number, places):f}"
