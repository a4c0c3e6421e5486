from collections.abc import Mapping
from functools import cached_property
from typing import Any

from django.db import models
from django.db.models import F, Q
from django.utils import timezone

from mlr.engine import Rulebook, merge_terms, parse_rulebook
from mlr.engine.model import Dates, Terms
from portal.models import Agency, Plan, User
from portal.roles import Scope

# As CMS's summary report names them.
PROGRAM_TYPES = (
    "Comprehensive MCO",
    "Comprehensive MCO + MLTSS",
    "MLTSS only",
    "Behavioral health only",
    "Dental only",
    "Other PIHP",
    "Other PAHP",
)
ALL_POPULATIONS = "All populations"


class UploadedRulebook(models.Model):
    """A state's own rulebook. A period copies the text, so a later upload never alters one."""

    agency = models.ForeignKey(Agency, models.PROTECT, related_name="rulebooks")
    name = models.CharField(max_length=100)
    title = models.CharField(max_length=200)
    source = models.TextField()  # whole
    # The file as its author gave it, if it extends another rulebook.
    written = models.TextField(blank=True)
    uploaded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    uploaded_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(fields=["agency", "name"], name="one_rulebook_per_name")
        ]

    @property
    def scope(self) -> Scope:
        return Scope(self.agency_id)


class RulebookDraft(models.Model):
    """A rulebook that is being edited. No period can use it until it is published."""

    agency = models.ForeignKey(Agency, models.PROTECT, related_name="rulebook_drafts")
    name = models.CharField(max_length=100)
    # Both are whole: the draft, and the rulebook that it extends as that stood at the start.
    source = models.TextField()
    parent_source = models.TextField()
    revision = models.PositiveIntegerField(default=1)
    changed_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    changed_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["name"]
        constraints = [
            models.UniqueConstraint(fields=["agency", "name"], name="one_draft_per_rulebook")
        ]

    @property
    def scope(self) -> Scope:
        return Scope(self.agency_id)

    @property
    def rulebook(self) -> Rulebook:
        return parse_rulebook(self.source)

    @property
    def parent(self) -> Rulebook:
        return parse_rulebook(self.parent_source)


class Period(models.Model):
    """One MLR reporting year of one agency."""

    class Status(models.TextChoices):
        PLANNED = "planned", "Not open yet"
        OPEN = "open", "Open"
        CLOSED = "closed", "Closed"

    agency = models.ForeignKey(Agency, models.PROTECT, related_name="periods")
    name = models.CharField(max_length=100)
    start = models.DateField()
    end = models.DateField()
    run_out = models.DateField()
    due = models.DateField()
    rulebook_name = models.CharField(max_length=100)
    rulebook_source = models.TextField()
    term_overrides = models.JSONField(default=dict)
    # Such as a quarter: filed and reviewed, but with no remittance, and not reported to CMS.
    interim = models.BooleanField(default=False)
    status = models.CharField(max_length=8, choices=Status, default=Status.PLANNED)

    class Meta:
        ordering = ["-start", "-pk"]
        constraints = [
            models.UniqueConstraint(fields=["agency", "name"], name="one_period_per_name"),
            models.CheckConstraint(
                condition=Q(start__lt=F("end"), end__lte=F("run_out"), run_out__lte=F("due")),
                name="period_dates_in_order",
            ),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def scope(self) -> Scope:
        return Scope(self.agency_id)

    @property
    def dates(self) -> Dates:
        return Dates(self.start, self.end, self.run_out, self.due)

    @cached_property
    def rulebook(self) -> Rulebook:
        return parse_rulebook(self.rulebook_source).dated(self.dates)

    @property
    def terms(self) -> Terms:
        return self.terms_with({})

    def terms_with(self, overrides: Mapping[str, Any]) -> Terms:
        interim = {"interim": True} if self.interim else {}
        return merge_terms(self.rulebook.terms, self.term_overrides, overrides, interim)


class Contract(models.Model):
    """A plan's contract for one program. It files once a period for each of its populations."""

    plan = models.ForeignKey(Plan, models.PROTECT, related_name="contracts")
    program = models.CharField(max_length=200)
    program_types = models.JSONField(default=list)
    # Populations that report separately. Empty: one composite filing.
    populations = models.JSONField(default=list)
    term_overrides = models.JSONField(default=dict)
    # By population: terms laid over the contract's own.
    population_terms = models.JSONField(default=dict)
    starts_on = models.DateField(null=True, blank=True)
    ends_on = models.DateField(null=True, blank=True)

    class Meta:
        ordering = ["program", "pk"]

    def __str__(self) -> str:
        return f"{self.plan}: {self.program}"

    @property
    def scope(self) -> Scope:
        return self.plan.scope

    def populations_in(self, period: Period) -> list[str]:
        """One for each filing that it owes. A composite filing's is ""."""
        return (self.populations or [""]) if self.runs_in(period) else []

    def terms_of(self, population: str) -> dict[str, Any]:
        """What a filing of this population lays over its period's terms."""
        own = self.population_terms.get(population, {})
        both = self.term_overrides | own
        if not (own and both.get("tiers")):
            return both
        # The highest tier is the minimum, so the later of the two moves the other.
        terms = merge_terms(Terms(), self.term_overrides, own)
        minimum = terms.minimum_mlr
        both |= {"minimum_mlr": minimum and f"{minimum:f}", "remittance": terms.remittance}
        if minimum is None and terms.remittance == "tiers":
            both["remittance"] = "none"
        tiers = terms.tiers if both["remittance"] == "tiers" else ()
        return both | {"tiers": [{"below": f"{t.below:f}", "share": f"{t.share:f}"} for t in tiers]}

    def runs_in(self, period: Period) -> bool:
        started = self.starts_on is None or self.starts_on <= period.end
        return started and (self.ends_on is None or self.ends_on >= period.start)
