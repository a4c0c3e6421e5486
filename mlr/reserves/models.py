from functools import cached_property

import msgspec
from django.db import models
from django.utils import timezone

from mlr.models import Filing
from mlr.reserves.evidence import Evidence
from portal.models import User
from portal.roles import Audience, Scope


class LoadedTriangle(models.Model):
    """Only the totals that were read are kept, never the file."""

    class Kind(models.TextChoices):
        # The draft's. Each version keeps its own copy.
        FILED = "filed", "Lag triangle"
        LATER = "later", "Later triangle"
        ENCOUNTERS = "encounters", "Encounter triangle"

    filing = models.ForeignKey(Filing, models.PROTECT, related_name="triangles")
    kind = models.CharField(max_length=10, choices=Kind)
    audience = models.CharField(max_length=6, choices=Audience)
    # Text, since PostgreSQL's JSON would reorder the categories.
    encoded = models.TextField()
    loaded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    loaded_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["filing", "kind", "audience"], name="one_triangle_per_kind_and_side"
            )
        ]

    @property
    def scope(self) -> Scope:
        return self.filing.scope.only(Audience(self.audience))

    @cached_property
    def evidence(self) -> Evidence:
        return msgspec.json.decode(self.encoded, type=Evidence)
