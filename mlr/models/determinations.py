"""The state's own figures for a signed version: a second frozen record beside it.

As with a version, a field added to these structs needs a default that means "not used".
"""

from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from typing import Literal

import msgspec
from django.db import models
from django.urls import reverse
from msgspec import Struct

from mlr.engine.model import Evaluation, Report
from mlr.models.snapshots import AttachedFile
from mlr.models.versions import ListedFigures, Version
from portal.roles import Scope

FORMAT = 1


class Act(Struct, frozen=True, kw_only=True):
    """Who took a step, when, and what they said with it."""

    by: str
    at: datetime
    note: str = ""


class DeterminedLine(Struct, frozen=True, kw_only=True):
    key: str
    reported: Decimal | None
    proposed: Decimal
    reason: str
    answer: Literal["agreed", "disputed", "unanswered"]
    answer_reason: str
    files: tuple[AttachedFile, ...]
    ruling: Literal["kept", "changed", "dropped"]
    ruling_reason: str
    determined: Decimal | None


class Determined(Struct, frozen=True, kw_only=True):
    format: int = FORMAT
    filing_id: int
    number: int
    version_number: int
    version_digest: str
    proposed: Act
    answer_by: date
    answered: Act | None
    approvals: tuple[Act, ...]
    lines: tuple[DeterminedLine, ...]
    # The version's report with the determined amounts in it, and what that comes to.
    report: Report
    evaluation: Evaluation


class Determination(ListedFigures):
    """It is never updated or deleted. A later one, or a later approval, takes its place."""

    version = models.ForeignKey(Version, models.PROTECT, related_name="determinations")
    # Counts the filing's determinations.
    number = models.PositiveIntegerField()
    # The exact JSON text that `digest` is the SHA-256 of.
    frozen = models.TextField()
    digest = models.CharField(max_length=64)
    determined_at = models.DateTimeField()

    class Meta:
        ordering = ["version_id", "number"]
        constraints = [
            models.UniqueConstraint(
                fields=["version", "number"], name="one_determination_per_number"
            )
        ]

    def __str__(self) -> str:
        return f"Determination {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("review:determined", args=[self.pk])

    @property
    def scope(self) -> Scope:
        return self.version.scope

    @cached_property
    def record(self) -> Determined:
        return msgspec.json.decode(self.frozen, type=Determined)
