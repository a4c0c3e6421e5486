from datetime import date
from decimal import Decimal

from django.db import models
from django.utils import timezone

from mlr.models import Contract
from mlr.models.periods import ALL_POPULATIONS
from mlr.national.recheck import FLAGS, STATUSES
from portal.models import Agency, User
from portal.roles import Scope


def figure_field(places: int) -> "models.DecimalField[Decimal | None, Decimal | None]":
    return models.DecimalField(max_digits=24, decimal_places=places, null=True)


class NationalTable(models.Model):
    """The published reports that one agency compares its filings with."""

    agency = models.OneToOneField(Agency, models.PROTECT, related_name="national_table")
    file_name = models.CharField(max_length=255)
    is_made_up = models.BooleanField(default=False)
    loaded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    loaded_at = models.DateTimeField(default=timezone.now)

    @property
    def scope(self) -> Scope:
        return Scope(self.agency_id)


class NationalRow(models.Model):
    """One published report, with what its recheck found."""

    table = models.ForeignKey(NationalTable, models.CASCADE, related_name="rows")
    row = models.PositiveIntegerField()
    state = models.TextField()
    plan = models.TextField()
    program = models.TextField()
    program_type = models.TextField()
    eligibility_group = models.TextField()
    other_group = models.TextField(default="")
    start = models.DateField(null=True)
    end = models.DateField(null=True)
    year = models.PositiveSmallIntegerField(null=True)
    numerator = figure_field(2)
    denominator = figure_field(2)
    member_months = models.BigIntegerField(null=True)
    published_mlr = figure_field(4)
    remittance = figure_field(2)

    adjusted_mlr = figure_field(4)
    credibility = figure_field(4)
    status = models.CharField(max_length=10, choices=STATUSES)
    duplicate = models.BooleanField()
    out_of_range = models.BooleanField()
    long_period = models.BooleanField()
    # An earlier row has the same figures.
    is_repeat = models.BooleanField()
    notes = models.TextField()

    class Meta:
        ordering = ["row"]

    @property
    def flags(self) -> list[str]:
        return [label for flag, label in FLAGS.items() if getattr(self, flag)]

    @property
    def group(self) -> str:
        return self.other_group or self.eligibility_group

    @property
    def span(self) -> tuple[date | None, date | None]:
        return self.start, self.end

    def overlaps(self, other: "NationalRow") -> bool:
        if self.start and self.end and other.start and other.end:
            return self.start <= other.end and other.start <= self.end
        return self.year == other.year

    @property
    def difference(self) -> Decimal | None:
        """Recomputed less published, in points."""
        if self.adjusted_mlr is None or self.published_mlr is None:
            return None
        return self.adjusted_mlr - self.published_mlr


class PublishedYear(models.Model):
    """A contract's past year, copied from a published report. Nobody signed it here.

    A composite's year can be several of these, one for each population that was reported.
    """

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="published_years")
    population = models.CharField(max_length=100, blank=True)
    # As the report spells them.
    plan = models.TextField()
    program = models.TextField()
    group = models.TextField()
    start = models.DateField()
    end = models.DateField()
    numerator = models.DecimalField(max_digits=24, decimal_places=2)
    denominator = models.DecimalField(max_digits=24, decimal_places=2)
    member_months = models.BigIntegerField()
    published_mlr = figure_field(4)
    remittance = figure_field(2)

    class Meta:
        ordering = ["-end", "population", "-pk"]

    @property
    def name(self) -> str:
        return f"{self.start:%b %Y} to {self.end:%b %Y}"

    @property
    def part(self) -> str:
        return "" if self.group.casefold() == ALL_POPULATIONS.casefold() else self.group
