from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from mlr.models import Determination, Filing, Version
from mlr.models.filings import amount_field
from portal.files import StoredFile
from portal.models import User
from portal.roles import Audience, Scope


class Question(models.Model):
    """A thread about a filing. It outlives versions, and stays open until the state resolves it."""

    filing = models.ForeignKey(Filing, models.PROTECT, related_name="questions")
    subject = models.CharField(max_length=300)
    # Both are blank for a question on the filing as a whole.
    section = models.CharField(max_length=20, blank=True)
    line = models.CharField(max_length=100, blank=True)
    # The key of the finding that it raises, if any.
    finding = models.CharField(max_length=16, blank=True)
    private = models.BooleanField(default=False)
    # Whether the plan wrote last.
    answered = models.BooleanField(default=False)
    resolved_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    resolved_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(
                condition=Q(resolved_by__isnull=True, resolved_at__isnull=True)
                | Q(resolved_by__isnull=False, resolved_at__isnull=False),
                name="question_resolved_by_someone",
            )
        ]

    def __str__(self) -> str:
        return self.subject

    def get_absolute_url(self) -> str:
        return reverse("review:question", args=[self.pk])

    @property
    def audience(self) -> Audience:
        return Audience.AGENCY if self.private else Audience.BOTH

    @property
    def scope(self) -> Scope:
        return self.filing.scope.only(self.audience)

    @property
    def is_open(self) -> bool:
        return self.resolved_at is None


class Message(models.Model):
    question = models.ForeignKey(Question, models.PROTECT, related_name="messages")
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    from_plan = models.BooleanField()
    text = models.TextField()
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]


class MessageFile(StoredFile):
    message = models.ForeignKey(Message, models.PROTECT, related_name="files")

    class Meta:
        ordering = ["pk"]

    def get_absolute_url(self) -> str:
        return reverse("review:file", args=[self.pk])

    @property
    def scope(self) -> Scope:
        return self.message.question.scope


class Acceptance(models.Model):
    """Why a reviewer let one of a version's findings stand. The state's alone."""

    version = models.ForeignKey(Version, models.PROTECT, related_name="acceptances")
    finding = models.CharField(max_length=16)
    reason = models.TextField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["version", "finding"], name="one_acceptance_each")
        ]


class Adjustment(models.Model):
    """An amount that the state proposes in place of a signed one. The plan sees it on return."""

    version = models.ForeignKey(Version, models.PROTECT, related_name="adjustments")
    line = models.CharField(max_length=100)
    amount = amount_field(4)
    reason = models.TextField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["version", "line"], name="one_adjustment_per_line"),
            models.CheckConstraint(condition=Q(amount__isnull=False), name="adjustment_has_amount"),
        ]

    @property
    def field(self) -> str:
        return f"line.{self.line}.amount"

    @property
    def scope(self) -> Scope:
        return self.version.scope.only(Audience.AGENCY)


class ProposedDetermination(models.Model):
    """A version's adjustments as sent to the plan's officer, and how far they have come."""

    class Status(models.TextChoices):
        OPEN = "open", "Proposed"
        FINAL = "final", "Final"
        WITHDRAWN = "withdrawn", "Withdrawn"
        LAPSED = "lapsed", "Lapsed"

    filing = models.ForeignKey(Filing, models.PROTECT, related_name="proposed_determinations")
    version = models.ForeignKey(Version, models.PROTECT, related_name="+")
    status = models.CharField(max_length=10, choices=Status, default=Status.OPEN)
    # Counts changes, so that nobody decides on what they have not read.
    revision = models.PositiveIntegerField(default=0)
    message = models.TextField(blank=True)
    answer_by = models.DateField()
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField(default=timezone.now)
    answerer = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    answered_at = models.DateTimeField(null=True)
    # The state's alone until the determination is final.
    first_approver = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    first_approved_at = models.DateTimeField(null=True)
    first_note = models.TextField(blank=True)
    closed_because = models.TextField(blank=True)
    determination = models.OneToOneField(
        Determination, models.PROTECT, null=True, related_name="proposal"
    )

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["filing"], condition=Q(status="open"), name="one_open_determination"
            ),
            models.CheckConstraint(
                condition=Q(status="final", determination__isnull=False)
                | (~Q(status="final") & Q(determination__isnull=True)),
                name="final_proposal_has_determination",
            ),
        ]

    def get_absolute_url(self) -> str:
        return reverse("review:proposed", args=[self.pk])

    @classmethod
    def open_on(cls, filing: Filing) -> "ProposedDetermination | None":
        return filing.proposed_determinations.filter(status=cls.Status.OPEN).first()

    @property
    def scope(self) -> Scope:
        return self.filing.scope

    @property
    def is_open(self) -> bool:
        return self.status == self.Status.OPEN

    @property
    def awaits_answer(self) -> bool:
        """The officer has until the end of the day, by the agency's calendar."""
        unanswered = self.is_open and self.answered_at is None
        return unanswered and self.filing.agency.today() <= self.answer_by

    @property
    def progress(self) -> str:
        """For both sides, so it says nothing of a first approval."""
        if not self.is_open:
            return self.get_status_display()
        if self.answered_at:
            return "Answered"
        return "Awaiting the officer" if self.awaits_answer else "Not answered in time"


class ProposedLine(models.Model):
    """One adjustment of a proposed determination, the officer's answer, and the state's ruling."""

    class Answer(models.TextChoices):
        UNANSWERED = "unanswered", "Not answered"
        AGREED = "agreed", "Agreed"
        DISPUTED = "disputed", "Disputed"

    class Outcome(models.TextChoices):
        KEPT = "kept", "Kept"
        CHANGED = "changed", "Changed"
        DROPPED = "dropped", "Dropped"

    proposal = models.ForeignKey(ProposedDetermination, models.PROTECT, related_name="lines")
    line = models.CharField(max_length=100)
    amount = amount_field(4)
    reason = models.TextField()
    answer = models.CharField(max_length=10, choices=Answer, default=Answer.UNANSWERED)
    answer_reason = models.TextField(blank=True)
    # The state's alone until the determination is final.
    outcome = models.CharField(max_length=10, choices=Outcome, default=Outcome.KEPT)
    changed_amount = amount_field(4)
    outcome_reason = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["proposal", "line"], name="one_proposal_per_line"),
            models.CheckConstraint(condition=Q(amount__isnull=False), name="proposal_has_amount"),
        ]

    @property
    def is_disputed(self) -> bool:
        return self.answer == self.Answer.DISPUTED


class AnswerFile(StoredFile):
    line = models.ForeignKey(ProposedLine, models.PROTECT, related_name="files")
    uploaded_by = models.ForeignKey(User, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["pk"]

    def get_absolute_url(self) -> str:
        return reverse("review:answer_file", args=[self.pk])

    @property
    def scope(self) -> Scope:
        return self.line.proposal.scope


class Letter(StoredFile):
    """The PDF of a final determination."""

    made_by_portal = True

    determination = models.OneToOneField(Determination, models.PROTECT, related_name="letter")

    def get_absolute_url(self) -> str:
        return reverse("review:letter", args=[self.determination_id])

    @property
    def scope(self) -> Scope:
        return self.determination.scope
