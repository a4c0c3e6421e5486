from datetime import date
from typing import Any

from ninja import Field, Router, Schema

from mlr.api.schemas import Figure
from mlr.engine import Result
from mlr.engine.rounding import to_places
from mlr.filings.presentation import Presentation
from mlr.filings.views.results import shown_for
from mlr.models import Filing
from mlr.reserves import display, sources
from mlr.reserves.evidence import Evidence
from mlr.reserves.filed import Comparison
from portal.api.auth import Request, find, needs
from portal.api.models import Ability

router = Router(tags=["Reserves"], auth=needs(Ability.READ))


class PeriodEstimateOut(Schema):
    incurred: str
    paid: Figure
    completion: Figure | None = Field(description="A fraction, as `reserve --json` gives it.")
    unpaid: Figure
    standard_error: Figure | None
    per_member: bool


class EstimateOut(Schema):
    paid: Figure
    unpaid: Figure
    standard_error: Figure | None
    paid_later: Figure
    paid_through: date
    periods: list[PeriodEstimateOut]
    warnings: list[str]


class EffectOut(Schema):
    adjusted_mlr: Figure | None
    remittance: Figure
    settlements: dict[str, Figure] = Field(description="What is owed, by key.")


class AgainstReportOut(Schema):
    paid: Figure | None
    reserve: Figure | None
    excess: Figure | None = Field(description="The reserve less the estimate.")
    is_high: bool
    paid_differs: bool
    at_estimate: EffectOut


class TriangleCellOut(Schema):
    category: str
    incurred: str
    paid: str
    amount: Figure


class TriangleOut(Schema):
    file: str
    method: str
    estimate: EstimateOut
    report: AgainstReportOut | None = Field(description="Null until there is a report to read.")
    cells: list[TriangleCellOut]


class HindsightOut(Schema):
    source: str
    paid_later: Figure
    still_unpaid: Figure
    paid_through: date
    report: AgainstReportOut


class ReservesOut(Schema):
    filed: TriangleOut | None
    encounters: TriangleOut | None = Field(description="Always null for a plan.")
    hindsight: list[HindsightOut]


@router.get("/filings/{int:filing_id}/reserves", response=ReservesOut, summary="Read its reserves")
def get_reserves(request: Request, filing_id: int) -> dict[str, Any]:
    """Each lag triangle with its estimate. The state reads the plan's once it is submitted."""
    filing, user = find(request, Filing, filing_id), request.user
    shown = shown_for(request, filing)
    return {
        "filed": _triangle(sources.filed_for(filing, user), shown),
        "encounters": _triangle(sources.encounters_for(filing, user), shown),
        "hindsight": [
            {
                "source": each.source,
                "paid_later": each.found.paid_later,
                "still_unpaid": each.found.still_unpaid,
                "paid_through": each.found.paid_through,
                "report": _against(each.compared),
            }
            for each in sources.look_backs(filing, user)
        ],
    }


def _triangle(evidence: Evidence | None, shown: Presentation | None) -> dict[str, Any] | None:
    if evidence is None:
        return None
    names = ("category", "incurred", "paid", "amount")
    return {
        "file": evidence.file,
        "method": display.method_in_words(evidence.method, evidence.triangle),
        "estimate": evidence.estimate,
        "report": _against(sources.compare(shown, evidence.summary.chosen)) if shown else None,
        "cells": [dict(zip(names, x, strict=True)) for x in display.cells_of(evidence.triangle)],
    }


def _against(compared: Comparison) -> dict[str, Any]:
    names = ("paid", "reserve", "excess", "is_high", "paid_differs")
    found = {name: getattr(compared, name) for name in names}
    return found | {"at_estimate": _effect(compared.at_estimate)}


def _effect(result: Result) -> dict[str, Any]:
    return {
        "adjusted_mlr": None if result.adjusted_mlr is None else to_places(result.adjusted_mlr, 4),
        "remittance": result.remittance,
        "settlements": {each.key: each.owed for each in result.settlements},
    }
