from datetime import date
from decimal import Decimal
from typing import Any

from django.db import connection, models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from mlr.engine import Rulebook
from mlr.engine.model import Months, Terms, as_months
from mlr.models.periods import Contract, Period
from portal.files import StoredFile
from portal.models import Agency, Plan, User
from portal.prepared import Prepared
from portal.roles import Audience, Scope
from reconciliation.models import AuditedFigure


class State(models.TextChoices):
    DRAFT = "draft", "Draft"
    AWAITING_ATTESTATION = "awaiting_attestation", "Awaiting attestation"
    SUBMITTED = "submitted", "Submitted"
    IN_REVIEW = "in_review", "In review"
    APPROVED = "approved", "Approved"
    RETURNED = "returned", "Returned"
    REOPENED = "reopened", "Reopened for restatement"


WITH_THE_PLAN = frozenset({State.DRAFT, State.AWAITING_ATTESTATION, State.RETURNED, State.REOPENED})
WITH_THE_STATE = frozenset({State.SUBMITTED, State.IN_REVIEW})
_TONES: dict[str, str] = {
    State.AWAITING_ATTESTATION: "warn",
    State.APPROVED: "good",
    State.RETURNED: "bad",
    State.REOPENED: "warn",
}


def amount_field(places: int = 2) -> Any:
    """Fifteen digits at most are in use, which is what SQLite keeps exactly."""
    return models.DecimalField(max_digits=12 + places, decimal_places=places, null=True, blank=True)


class MonthsField(models.DecimalField):
    """Member months, to two places. A whole number comes back as an int."""

    def __init__(self, *args: Any, **options: Any) -> None:
        options.update(max_digits=15, decimal_places=2)
        super().__init__(*args, **options)

    def from_db_value(self, value: Decimal | None, *context: Any) -> Months | None:
        return None if value is None else as_months(value)


class Filings(models.QuerySet["Filing"]):
    def with_parties(self) -> "Filings":
        return self.select_related("agency", "plan__statement_list", "contract", "period")

    def signed(self) -> "Filings":
        """Submitted at some time, or signed and about to be."""
        signatures = Signature.objects.filter(status=Signature.Status.CURRENT)
        return self.filter(Q(latest_version__isnull=False) | Q(pk__in=signatures.values("filing")))

    def all_locked(self) -> list["Filing"]:
        """Always in one order, so that two batches cannot deadlock."""
        return list(self.select_for_update(no_key=True, of=("self",)).order_by("pk"))

    def locked(self, filing_id: int) -> "Filing":
        """Every action on a filing starts here, so they take turns.

        Locking and reading are two queries: one that waited for the lock would still give the
        period, plan and contract as they were before the wait.
        """
        if connection.features.has_select_for_update:  # SQLite's transactions take turns
            _LOCK.get(filing_id)
        if self.query.has_filters():
            return self.with_parties().get(pk=filing_id)
        return WITH_PARTIES.get(filing_id)


class Filing(models.Model):
    """One contract's report for one period and population."""

    agency = models.ForeignKey(Agency, models.PROTECT, related_name="filings")
    plan = models.ForeignKey(Plan, models.PROTECT, related_name="filings")
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="filings")
    period = models.ForeignKey(Period, models.PROTECT, related_name="filings")
    population = models.CharField(max_length=100, blank=True)
    # The contract's own terms as they stood for this period.
    term_overrides = models.JSONField(default=dict)
    # The contract's program and program types as signed for, if the contract has changed since.
    kept_program = models.JSONField(default=dict)
    extended_due = models.DateField(null=True, blank=True)
    # The first-year exemption of 42 CFR 438.8(l).
    exempt = models.BooleanField(default=False)

    state = models.CharField(max_length=20, choices=State, default=State.DRAFT)
    # Counts edits. 0: not started.
    revision = models.PositiveIntegerField(default=0)
    # Preparer, narrative and audited source, by field name (see mlr.filings.fields).
    texts = models.JSONField(default=dict)
    # The exhibits in use, each with what its checks need (see mlr.filings.exhibits).
    exhibits = models.JSONField(default=dict)
    # What it takes out of the plan's statements (see mlr.filings.bridge_entries.stored).
    bridge = models.JSONField(default=dict)
    opened_sections = models.JSONField(default=list)
    # Each is cleared once it no longer applies; events and versions keep the history.
    return_reason = models.TextField(blank=True)
    restatement_reason = models.TextField(blank=True)

    latest_version = models.ForeignKey("mlr.Version", models.PROTECT, null=True, related_name="+")
    approved_version = models.ForeignKey("mlr.Version", models.PROTECT, null=True, related_name="+")
    # It stands in place of the approved version's figures.
    determination = models.ForeignKey(
        "mlr.Determination", models.PROTECT, null=True, related_name="+"
    )
    first_submitted_at = models.DateTimeField(null=True)
    assignee = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    # From the state's own payment and enrollment records, where loaded.
    state_premium = amount_field()
    state_member_months = MonthsField(null=True)

    objects = Filings.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["period", "contract", "population"], name="one_filing_per_population"
            ),
            models.CheckConstraint(
                condition=Q(state__in=["draft", "awaiting_attestation"])
                | Q(latest_version__isnull=False),
                name="submitted_filing_has_version",
            ),
            models.CheckConstraint(
                condition=~Q(state="approved") | Q(approved_version__isnull=False),
                name="approved_filing_has_version",
            ),
        ]
        indexes = [
            models.Index(fields=["agency", "state"], name="filings_in_the_queue"),
            models.Index(fields=["period", "state"], name="filings_on_the_dashboard"),
        ]

    def __str__(self) -> str:
        return f"{self.plan}, {self.title}"

    def get_absolute_url(self) -> str:
        return reverse("mlr:filing", args=[self.pk])

    @property
    def scope(self) -> Scope:
        return Scope(self.agency_id, self.plan_id)

    @property
    def draft_scope(self) -> Scope:
        """Figures are the plan's own until it submits them."""
        return self.scope.only(Audience.PLAN)

    @property
    def program_name(self) -> str:
        return self.kept_program.get("name", self.contract.program)

    @property
    def program_types(self) -> list[str]:
        return self.kept_program.get("types", self.contract.program_types)

    @property
    def program(self) -> str:
        name = self.program_name
        return f"{name} ({self.population})" if self.population else name

    @property
    def title(self) -> str:
        return f"{self.program}, {self.period.name}"

    @property
    def rulebook(self) -> Rulebook:
        return self.period.rulebook

    @property
    def terms(self) -> Terms:
        return self.period.terms_with(self.term_overrides)

    @property
    def due(self) -> date:
        return self.extended_due or self.period.due

    @property
    def is_late(self) -> bool:
        """Judged by the first submission, and by the agency's calendar."""
        if self.exempt:
            return False
        moment = self.first_submitted_at or timezone.now()
        return moment.astimezone(self.agency.zone).date() > self.due

    @property
    def is_closed(self) -> bool:
        """Closing a period stops new reports; corrections and restatements go on."""
        return self.period.status != Period.Status.OPEN and self.latest_version_id is None

    @property
    def is_editable(self) -> bool:
        return self.state in WITH_THE_PLAN and not self.is_closed

    @property
    def standing(self) -> Any:
        """The figures that count: the state's determination, else the approved version, if any."""
        return self.determination or self.approved_version

    @property
    def is_determined(self) -> bool:
        return self.state == State.APPROVED and self.determination_id is not None

    @property
    def status(self) -> str:
        if self.is_determined:
            return "Determined"
        if self.state == State.DRAFT and self.exempt and self.latest_version_id is None:
            return "Exempt"
        if self.state == State.DRAFT and self.revision == 0:
            return "Not started"
        return self.get_state_display()

    @property
    def tone(self) -> str:
        """The colour of the status tag."""
        return "none" if self.revision == 0 else _TONES.get(self.state, "info")


_LOCK = Prepared(Filing.objects.select_for_update(no_key=True).values_list("pk"))
WITH_PARTIES = Prepared(Filing.objects.with_parties())


class LineEntry(models.Model):
    """One line of a draft. Its two columns share the question, the estimate mark and the note."""

    filing = models.ForeignKey(Filing, models.CASCADE, related_name="entries")
    key = models.CharField(max_length=100)
    amount = amount_field(4)
    other_months = amount_field(4)
    in_parent = models.BooleanField(null=True)
    estimate = models.BooleanField(default=False)
    note = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["filing", "key"], name="one_entry_per_line")]


class AuditedEntry(AuditedFigure):
    filing = models.ForeignKey(Filing, models.CASCADE, related_name="audited_entries")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["filing", "row"], name="one_entry_per_row")]


class ScheduleEntry(models.Model):
    """One schedule of a draft. A cleared row keeps its place, so that two can type at once."""

    filing = models.ForeignKey(Filing, models.CASCADE, related_name="schedule_entries")
    key = models.CharField(max_length=50)
    rows = models.JSONField(default=list)
    # What the checks need, so that saving a line reads no rows.
    totals = models.JSONField(default=dict)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["filing", "key"], name="one_entry_per_schedule")
        ]


class Attachment(StoredFile):
    """Removing one only takes it off the draft: versions that hold it still open it."""

    class Kind(models.TextChoices):
        STATEMENT = "audited_statement", "Audited financial statement"
        OTHER = "other", "Other support"

    filing = models.ForeignKey(Filing, models.PROTECT, related_name="attachments")
    kind = models.CharField(max_length=20, choices=Kind)
    uploaded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    uploaded_at = models.DateTimeField(default=timezone.now)
    removed = models.BooleanField(default=False)
    submitted = models.BooleanField(default=False)

    class Meta:
        ordering = ["pk"]

    @property
    def scope(self) -> Scope:
        return self.filing.scope if self.submitted else self.filing.draft_scope


class Signature(models.Model):
    """An officer's attestation of one exact content. An edit voids it; submission uses it up."""

    class Status(models.TextChoices):
        CURRENT = "current"
        VOID = "void"
        SUBMITTED = "submitted"

    filing = models.ForeignKey(Filing, models.PROTECT, related_name="signatures")
    signer = models.ForeignKey(User, models.PROTECT, related_name="+")
    name = models.CharField(max_length=200)
    title = models.CharField(max_length=200)
    content_digest = models.CharField(max_length=64)
    signed_at = models.DateTimeField(default=timezone.now)
    status = models.CharField(max_length=10, choices=Status, default=Status.CURRENT)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["filing"], condition=Q(status="current"), name="one_current_signature"
            )
        ]
