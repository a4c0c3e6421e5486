from django.db import models
from django.db.models import Q
from django.utils import timezone

from mlr.models import Filing
from portal.models import User


class LedgerEntry(models.Model):
    """Something that happened to an amount owed. A mistake is struck out, never deleted."""

    class Kind(models.TextChoices):
        NOTICE = "notice", "Plan notified"
        RECEIPT = "receipt", "Received from the plan"
        REFUND = "refund", "Refunded to the plan"
        PAYMENT = "payment", "Paid to the plan"
        FEDERAL_RETURN = "federal_return", "Federal share returned to CMS"
        FEDERAL_CREDIT = "federal_credit", "Federal share claimed back from CMS"

    filing = models.ForeignKey(Filing, models.PROTECT, related_name="ledger_entries")
    # A settlement's key. Blank for the remittance.
    settlement = models.CharField(max_length=100, blank=True, default="")
    kind = models.CharField(max_length=20, choices=Kind)
    on = models.DateField()
    amount = models.DecimalField(max_digits=14, decimal_places=2)
    reference = models.CharField(max_length=200, blank=True)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)
    # Not blank once the entry is struck out.
    struck_because = models.TextField(blank=True)

    class Meta:
        ordering = ["on", "pk"]
        constraints = [
            models.CheckConstraint(condition=Q(amount__gte=0), name="ledger_amount_not_negative")
        ]

    @property
    def is_federal(self) -> bool:
        """Between the state and CMS, so the plan is not shown it."""
        return self.kind in (self.Kind.FEDERAL_RETURN, self.Kind.FEDERAL_CREDIT)


class Match(models.Model):
    """The part of a remittance that belongs to one population, and that population's match rate."""

    filing = models.ForeignKey(Filing, models.PROTECT, related_name="matches")
    population = models.CharField(max_length=100)
    share = models.DecimalField(max_digits=7, decimal_places=4)
    rate = models.DecimalField(max_digits=7, decimal_places=4)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(
                condition=Q(share__gt=0, share__lte=100, rate__gte=0, rate__lte=100),
                name="match_in_percent",
            )
        ]
