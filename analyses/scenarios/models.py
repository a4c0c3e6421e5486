from functools import cached_property
from typing import Any

import msgspec
from django.db import models
from django.urls import reverse
from django.utils import timezone

from analyses.scenarios.forms import LONGEST_NAME
from analyses.scenarios.kinds import KINDS, Kind
from analyses.scenarios.owners import Owner, private_scope
from portal.models import Agency, Plan, User
from portal.people import places
from portal.roles import Scope


class Scenarios(models.QuerySet["Scenario"]):
    def with_parties(self) -> "Scenarios":
        return self.select_related("agency", "plan", "saved_by")

    def owned_by(self, owner: Owner) -> "Scenarios":
        return self.filter(**places.at(owner.scope))


class Scenario(models.Model):
    """Inputs with the result that they gave. It reads the same until someone saves it again."""

    agency = models.ForeignKey(Agency, models.PROTECT, related_name="+")
    plan = models.ForeignKey(Plan, models.PROTECT, null=True, related_name="+")
    kind_key = models.CharField(max_length=20)
    name = models.CharField(max_length=LONGEST_NAME)
    inputs_json = models.TextField()
    # Both are empty while a job is still to compute them.
    result_json = models.TextField(blank=True)
    summary = models.TextField(blank=True)
    revision = models.PositiveIntegerField(default=0)
    saved_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    saved_at = models.DateTimeField(default=timezone.now)

    objects = Scenarios.as_manager()

    class Meta:
        ordering = ["-saved_at", "-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse(f"{self.kind.tool.name}:{self.kind_key}", args=[self.pk])

    @property
    def owner(self) -> Owner:
        return self.plan or self.agency

    @property
    def scope(self) -> Scope:
        return private_scope(self.owner)

    @property
    def kind(self) -> Kind:
        return KINDS[self.kind_key]

    @cached_property
    def inputs(self) -> Any:
        return msgspec.json.decode(self.inputs_json, type=self.kind.analysis.inputs)

    @cached_property
    def result(self) -> Any:
        if not self.result_json:
            return None
        return msgspec.json.decode(self.result_json, type=self.kind.analysis.result)
