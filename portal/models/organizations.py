from datetime import date
from zoneinfo import ZoneInfo

from django.db import models
from django.utils import timezone

from portal.roles import Scope
from portal.states import state_choices


class Installation(models.Model):
    """Present, with `is_demo` set, only in a database that the demo seeded from empty."""

    is_demo = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=timezone.now)


class Agency(models.Model):
    """A state Medicaid agency: the tenant."""

    name = models.CharField(max_length=200)
    state = models.CharField(max_length=2, choices=state_choices)
    time_zone = models.CharField(max_length=64, default="America/New_York")
    require_mfa = models.BooleanField(default=False)
    # For admins and reviewers alone. An agency that is added through the portal starts with it.
    require_staff_mfa = models.BooleanField(default=False)
    require_second_approver = models.BooleanField(default=False)

    class Meta:
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def scope(self) -> Scope:
        return Scope(self.pk)

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)

    def today(self) -> date:
        return timezone.localdate(timezone=self.zone)


class Plan(models.Model):
    """A health plan as one agency knows it. An insurer in two states is two plans."""

    class Kind(models.TextChoices):
        MCO = "MCO", "MCO"
        PIHP = "PIHP", "PIHP"
        PAHP = "PAHP", "PAHP"

    agency = models.ForeignKey(Agency, models.PROTECT, related_name="plans")
    name = models.CharField(max_length=200)
    code = models.CharField(
        "State's ID for the plan",
        max_length=40,
        blank=True,
        help_text="Shown beside the name, so that two plans with one name can be told apart.",
    )
    kind = models.CharField(max_length=4, choices=Kind, default=Kind.MCO)

    class Meta:
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return f"{self.name} ({self.code})" if self.code else self.name

    @property
    def scope(self) -> Scope:
        return Scope(self.agency_id, self.pk)
