"""Periods, contracts, filings and versions, as they are stored."""

from mlr.models.filings import Attachment, AuditedEntry, Filing, LineEntry, Signature, State
from mlr.models.periods import Contract, Period, UploadedRulebook
from mlr.models.versions import Decision, Document, Record, Version

__all__ = [
    "Attachment",
    "AuditedEntry",
    "Contract",
    "Decision",
    "Document",
    "Filing",
    "LineEntry",
    "Period",
    "Record",
    "Signature",
    "State",
    "UploadedRulebook",
    "Version",
]
