from django.db import models
from django.utils import timezone

from mlr.models import Contract, Filing
from portal.files import StoredFile
from portal.models import User
from portal.roles import Scope
from reconciliation.ledgers.models import Ledger


class Upload(StoredFile):
    """A spreadsheet that waits for its preview to be applied. It is no part of the record."""

    filing = models.ForeignKey(Filing, models.CASCADE, related_name="uploads")
    uploaded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    uploaded_at = models.DateTimeField(default=timezone.now)
    is_workbook = models.BooleanField()
    # Any other sheet is read as a ledger, which outlasts it.
    ledger = models.ForeignKey(Ledger, models.SET_NULL, null=True, related_name="uploads")
    # An `own_sheet.values.Mapping`, where the rows' lines were given by number.
    mapping = models.JSONField(null=True)

    @property
    def scope(self) -> Scope:
        return self.filing.draft_scope


class RememberedMapping(models.Model):
    """The lines last given to a contract's own sheet by row. The plan's map has the same rules."""

    contract = models.OneToOneField(Contract, models.CASCADE, related_name="+")
    sheet = models.CharField(max_length=200)
    # By a row's `identity`: [line key or "", whether its sign is reversed].
    rows = models.JSONField()


class LedgerUse(models.Model):
    """What a draft was filled from. It changes only when a ledger is applied or adjusted."""

    filing = models.OneToOneField(Filing, models.CASCADE, related_name="+")
    ledger = models.ForeignKey(Ledger, models.PROTECT, related_name="uses")
    segments = models.JSONField(default=list)
    months = models.JSONField(default=list)
    # The plan's map as it stood.
    rules = models.JSONField(default=dict)
    # By line: lists of `ledger.exhibit.AccountAmount`, and of `ledger.exhibit.Adjustment`.
    accounts = models.JSONField(default=dict)
    adjustments = models.JSONField(default=dict)
