from decimal import Decimal
from functools import cached_property

import msgspec
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils import timezone

from portal.files import StoredFile
from portal.models import Plan, User
from portal.roles import Audience, Scope
from reconciliation.bridge import BASES, OPINIONS, SignedFile, Statement
from reconciliation.spans import Span
from reconciliation.tie_out import Draw


class StatementFile(StoredFile):
    """Kept when a statement gets another file or is removed, since a version may hold it."""

    plan = models.ForeignKey(Plan, models.PROTECT, related_name="+")
    uploaded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    uploaded_at = models.DateTimeField(default=timezone.now)
    submitted = models.BooleanField(default=False)

    def get_absolute_url(self) -> str:
        return reverse("statements:file", args=[self.pk])

    @property
    def scope(self) -> Scope:
        return self.plan.scope if self.submitted else self.plan.scope.only(Audience.PLAN)


class AuditedStatement(models.Model):
    """Entered once for a plan. Each filing that it overlaps uses it."""

    plan = models.ForeignKey(Plan, models.PROTECT, related_name="statements")
    start = models.DateField()
    end = models.DateField()
    basis = models.CharField(max_length=10, choices=BASES)
    auditor = models.CharField(max_length=200)
    opinion = models.CharField(max_length=10, choices=OPINIONS)
    file = models.ForeignKey(StatementFile, models.PROTECT, related_name="+")
    # By row, as decimal strings. A blank one is left out.
    amounts = models.JSONField(default=dict)
    revision = models.PositiveIntegerField(default=0)
    removed = models.BooleanField(default=False)

    class Meta:
        ordering = ["start", "end", "pk"]
        constraints = [
            models.CheckConstraint(
                condition=Q(start__lte=F("end")), name="statement_dates_in_order"
            )
        ]

    def __str__(self) -> str:
        return self.entered.title

    def get_absolute_url(self) -> str:
        return reverse("statements:tie_out", args=[self.pk])

    @property
    def scope(self) -> Scope:
        """The state has a part once a filing uses it, and then reads only its `uses`."""
        return self.plan.scope if self.uses.exists() else self.plan.scope.only(Audience.PLAN)

    @property
    def span(self) -> Span:
        return Span(self.start, self.end)

    @property
    def entered(self) -> Statement:
        file = self.file
        return Statement(
            id=self.pk,
            start=self.start,
            end=self.end,
            audited={row: Decimal(amount) for row, amount in self.amounts.items()},
            basis=self.basis,
            auditor=self.auditor,
            opinion=self.opinion,
            file=SignedFile(id=file.pk, name=file.name, size=file.size, sha256=file.sha256),
        )


class StatementList(models.Model):
    """A copy of all of a plan's statements, so that the query for a filing can bring them too."""

    plan = models.OneToOneField(
        Plan, models.PROTECT, primary_key=True, related_name="statement_list"
    )
    entered = models.JSONField(default=list)


def statements_of(plan: Plan) -> tuple[Statement, ...]:
    """Needs no query after `select_related("plan__statement_list")`."""
    try:
        return msgspec.convert(plan.statement_list.entered, tuple[Statement, ...])
    except StatementList.DoesNotExist:
        return ()


class Use(models.Model):
    """A statement as the last submitted version of one filing holds it."""

    statement = models.ForeignKey(AuditedStatement, models.PROTECT, related_name="uses")
    filing_id = models.BigIntegerField(db_index=True)
    # An interim filing's months are reported again in the year's, so the tie-out leaves it out.
    interim = models.BooleanField(default=False)
    submitted = models.JSONField()

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["statement", "filing_id"], name="one_use_per_filing")
        ]

    @cached_property
    def draw(self) -> Draw:
        return msgspec.convert(self.submitted, Draw)
