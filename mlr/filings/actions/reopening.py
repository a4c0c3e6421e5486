"""Reopening an approved filing."""

from django.db import transaction

from mlr.filings import workflow
from mlr.filings.actions.reasons import required_reason
from mlr.filings.workflow import Move
from mlr.models import Filing
from portal.models import User


@transaction.atomic
def reopen(filing_id: int, *, by: User, reason: str) -> Filing:
    """Start a restatement (42 CFR 438.8(m)). The approved version stands until another is."""
    filing = Filing.objects.locked(filing_id)
    workflow.require(Move.REOPEN, filing, by)
    filing.restatement_reason = required_reason(reason)
    data = {"reason": filing.restatement_reason}
    workflow.apply(Move.REOPEN, filing, by, "Reopened for restatement", data)
    return filing
