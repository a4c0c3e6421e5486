from decimal import Decimal
from functools import cached_property

from django.db import models
from django.urls import reverse
from django.utils import timezone

from mlr.engine import format_mlr
from mlr.models import snapshots
from mlr.models.filings import Filing, MonthsField, Signature
from portal.errors import Stale
from portal.files import StoredFile
from portal.models import User
from portal.roles import Scope


def total_field() -> "models.DecimalField":
    return models.DecimalField(max_digits=18, decimal_places=2)


class ListedFigures(models.Model):
    """Copies from a frozen result, for lists and sorting."""

    incurred_claims = total_field()
    quality = total_field()
    premium = total_field()
    taxes = total_field()
    non_claims = total_field()
    numerator = total_field()
    denominator = total_field()
    remittance = total_field()
    member_months = MonthsField()
    adjusted_mlr = models.DecimalField(max_digits=30, decimal_places=10, null=True)
    minimum_mlr = models.DecimalField(max_digits=12, decimal_places=6, null=True)
    meets_standard = models.BooleanField(null=True)
    # Each settlement's key, label and what is owed, and the sum of that.
    settlements = models.JSONField(default=list)
    settled = models.DecimalField(max_digits=18, decimal_places=2, default=0)

    class Meta:
        abstract = True

    @property
    def shown_mlr(self) -> str:
        return format_mlr(self.adjusted_mlr, self.minimum_mlr)


class Version(ListedFigures):
    """What was signed and submitted. It is never updated or deleted."""

    filing = models.ForeignKey(Filing, models.PROTECT, related_name="versions")
    number = models.PositiveIntegerField()
    signature = models.OneToOneField(Signature, models.PROTECT, related_name="version")
    # The exact JSON text that `digest` is the SHA-256 of.
    frozen = models.TextField()
    digest = models.CharField(max_length=64)
    submitted_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    submitted_at = models.DateTimeField()

    class Meta:
        ordering = ["filing_id", "number"]
        constraints = [
            models.UniqueConstraint(fields=["filing", "number"], name="one_version_per_number")
        ]
        # The review page looks for another plan's version with the same figures.
        indexes = [
            models.Index(fields=["denominator"], name="versions_by_denominator"),
            models.Index(fields=["premium"], name="versions_by_premium"),
        ]

    def __str__(self) -> str:
        return f"Version {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("mlr:version", args=[self.pk])

    @property
    def scope(self) -> Scope:
        return self.filing.scope

    @cached_property
    def snapshot(self) -> snapshots.Snapshot:
        return snapshots.thaw(self.frozen)

    @cached_property
    def standing(self) -> ListedFigures:
        """Its last determination, or else itself."""
        return self.determinations.last() or self

    @cached_property
    def restates(self) -> "Version | None":
        """The approved version that this one would replace."""
        approved = Version.objects.filter(
            filing_id=self.filing_id,
            number__lt=self.number,
            decisions__kind__in=(Decision.Kind.APPROVED, Decision.Kind.DETERMINED),
        )
        return approved.order_by("-number").first()

    @property
    def remittance_change(self) -> Decimal | None:
        return self.remittance - self.restates.standing.remittance if self.restates else None

    def require_digest(self, seen_digest: str) -> None:
        if seen_digest != self.digest:
            raise Stale(
                f"The plan submitted version {self.number} after this page was opened. "
                "Read that version before you decide."
            )


class Record(models.Model):
    """The MLR of record: a worker's own calculation and reconciliation of a version's inputs."""

    version = models.OneToOneField(Version, models.PROTECT, related_name="record")
    result = models.JSONField()
    computed_at = models.DateTimeField(default=timezone.now)
    reconciliation = models.JSONField(null=True)
    reconciled_at = models.DateTimeField(null=True)


class Document(StoredFile):
    """A PDF made from a version."""

    made_by_portal = True

    class Kind(models.TextChoices):
        REPORT = "report", "MLR report"
        DETERMINATION = "determination", "Determination letter"

    version = models.ForeignKey(Version, models.PROTECT, related_name="documents")
    kind = models.CharField(max_length=20, choices=Kind)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["version", "kind"], name="one_document_per_kind")
        ]

    def get_absolute_url(self) -> str:
        return reverse("mlr:document", args=[self.pk])

    @property
    def scope(self) -> Scope:
        return self.version.scope


class Decision(models.Model):
    """What a reviewer decided about a version."""

    class Kind(models.TextChoices):
        FIRST_APPROVAL = "first_approval", "First of two approvals"
        APPROVED = "approved", "Approved"
        RETURNED = "returned", "Returned"
        DETERMINED = "determined", "Determined by the state"

    version = models.ForeignKey(Version, models.PROTECT, related_name="decisions")
    kind = models.CharField(max_length=20, choices=Kind)
    reason = models.TextField(blank=True)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["version", "kind"], name="one_decision_per_kind")
        ]
