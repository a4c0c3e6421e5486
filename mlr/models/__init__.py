"""Periods, contracts, filings and versions, as they are stored."""

from mlr.models.determinations import Determination
from mlr.models.filings import (
    Attachment,
    AuditedEntry,
    Filing,
    LineEntry,
    ScheduleEntry,
    Signature,
    State,
)
from mlr.models.periods import Contract, Period, RulebookDraft, UploadedRulebook
from mlr.models.versions import Decision, Document, Record, Version

__all__ = [
    "Attachment",
    "AuditedEntry",
    "Contract",
    "Decision",
    "Determination",
    "Document",
    "Filing",
    "LineEntry",
    "Period",
    "Record",
    "RulebookDraft",
    "ScheduleEntry",
    "Signature",
    "State",
    "UploadedRulebook",
    "Version",
]
