"""Warnings about a draft's claims, from its triangle."""

from collections.abc import Iterator
from typing import Any

import msgspec

from mlr.engine import Evaluation, Finding, Report, format_mlr, format_money
from mlr.engine.display import format_percent
from mlr.models import Filing
from mlr.reserves.evidence import Summary
from mlr.reserves.filed import Comparison, lines_of


def check(filing: Filing, entry: Any, report: Report, evaluation: Evaluation) -> Iterator[Finding]:
    if entry is None:
        return
    summary, rulebook = msgspec.convert(entry, Summary), filing.rulebook
    if not summary.is_for(rulebook.dates):
        message = "The period's dates have changed. Under Reserves, attach the triangle again."
        yield Finding("triangle_outdated", "error", "claims", None, message)
        return
    filed = (rulebook, report, filing.terms, evaluation.result)
    lines, chosen = lines_of(rulebook), Comparison(*filed, summary.chosen)
    if chosen.paid is not None and chosen.paid_differs:
        message = (
            f"Paid claims are {format_money(chosen.paid)}, but the lag triangle has "
            f"{format_money(summary.chosen.paid)} for the period's services by the run-out date: "
            f"a difference of more than {format_percent(chosen.terms.reconciliation_threshold)}."
        )
        yield Finding("paid_off_triangle", "warning", "claims", lines.paid[0].key, message)
    if chosen.is_high:
        message = _too_high(chosen, "the lag triangle's estimate")
        yield Finding("reserve_above_estimate", "warning", "claims", lines.reserves[0].key, message)
    elif summary.plain and (plain := Comparison(*filed, summary.plain)).is_high:
        message = "The reserve is in range only by the method that the plan chose. " + _too_high(
            plain, "the plain chain ladder's estimate"
        )
        yield Finding(
            "reserve_rests_on_method", "warning", "claims", lines.reserves[0].key, message
        )


def _too_high(compared: Comparison, name: str) -> str:
    assert compared.reserve is not None and compared.excess is not None
    estimate, before, after = compared.estimate, compared.result, compared.at_estimate
    spread = ""
    if estimate.standard_error is not None:
        spread = f", more than twice its standard error of {format_money(estimate.standard_error)}"
    owed = [f"the remittance {format_money(after.remittance)}"] + [
        f"“{now.label}” {format_money(now.owed)}"
        for was, now in zip(before.settlements, after.settlements, strict=False)
        if was.owed != now.owed
    ]
    return (
        f"The claim reserve of {format_money(compared.reserve)} is {format_money(compared.excess)} "
        f"above {name} of {format_money(estimate.unpaid)}{spread}. At the estimate, the MLR would "
        f"be {format_mlr(after.adjusted_mlr, after.minimum_mlr)}, and {' and '.join(owed)}."
    )
