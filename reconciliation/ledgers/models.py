from functools import cached_property

import msgspec
from django.db import models
from django.utils import timezone

from portal.files import StoredFile
from portal.models import Plan, User
from portal.roles import Audience, Scope
from reconciliation.trial_balance.account_map import Rules
from reconciliation.trial_balance.model import Options, Outline, TrialBalance


class Ledgers(models.QuerySet["Ledger"]):
    def listed(self) -> "Ledgers":
        """Without their figures."""
        return self.defer("packed", "proposals").order_by("-pk")


class Ledger(StoredFile):
    """A trial balance as uploaded and as read. Only its plan ever sees it."""

    class State(models.TextChoices):
        READING = "reading", "Being read"
        READY = "ready", "Read"
        UNCLEAR = "unclear", "Needs an answer"
        FAILED = "failed", "Could not be read"

    plan = models.ForeignKey(Plan, models.PROTECT, related_name="ledgers")
    uploaded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    uploaded_at = models.DateTimeField(default=timezone.now)
    state = models.CharField(max_length=10, choices=State, default=State.READING)
    # Counts readings. An account's place in the trial balance holds for one of them.
    revision = models.PositiveIntegerField(default=0)
    stored_options = models.JSONField(default=dict)
    stored_outline = models.JSONField(default=dict)
    problems = models.JSONField(default=list)
    # The names of other files whose months were added.
    joined = models.JSONField(default=list)

    packed = models.BinaryField(null=True)
    accounts = models.PositiveIntegerField(default=0)
    months = models.JSONField(default=list)
    # The line proposed for each account, under a name for the form that they were proposed for.
    proposals = models.JSONField(default=dict)

    objects = Ledgers.as_manager()

    def __str__(self) -> str:
        return " and ".join([self.name, *self.joined])

    @property
    def scope(self) -> Scope:
        return self.plan.scope.only(Audience.PLAN)

    @property
    def is_ready(self) -> bool:
        return self.state == Ledger.State.READY

    @property
    def options(self) -> Options:
        return msgspec.convert(self.stored_options, Options)

    @property
    def outline(self) -> Outline:
        return msgspec.convert(self.stored_outline, Outline, str_keys=True)

    @cached_property
    def balance(self) -> TrialBalance:
        return TrialBalance.unpacked(bytes(self.packed or b""))


class PlanMap(models.Model):
    """A plan's account map, kept from year to year. It holds no figures."""

    plan = models.OneToOneField(Plan, models.CASCADE, related_name="+")
    stored_rules = models.JSONField(default=dict)
    revision = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return f"Account map of {self.plan}"

    @classmethod
    def of(cls, plan: Plan) -> "PlanMap":
        return cls.objects.filter(plan=plan).first() or cls(plan=plan)

    @property
    def scope(self) -> Scope:
        return self.plan.scope.only(Audience.PLAN)

    @cached_property
    def rules(self) -> Rules:
        return msgspec.convert(self.stored_rules, Rules)
