from typing import Any

from django.dispatch import receiver

from mlr.filings import workflow
from mlr.filings.bridging import panels
from mlr.filings.bridging.plan_filings import PlanFilings, note_submission
from mlr.models import Filing
from portal.pages import slots
from reconciliation.statements import filings

filings.provide(PlanFilings())
slots.add("review.tie_out", "bridging/_tie_outs.html", panels.tie_outs)


@receiver(workflow.moved)
def _moved(filing: Filing, move: workflow.Move, **others: Any) -> None:
    if move is workflow.Move.SUBMIT and filing.latest_version:
        note_submission(filing, filing.latest_version)
