"""Filings as rows of the queue, the dashboard and their export.

Every figure comes from a submitted version or its determination: the state never sees a draft's.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import Case, Count, DateField, F, Q, QuerySet, Value, When
from django.db.models.functions import Coalesce, TruncDate
from django.db.models.lookups import GreaterThan
from django.utils import timezone

from mlr.models import Determination, Filing, State, Version
from mlr.models.filings import WITH_THE_PLAN, WITH_THE_STATE
from mlr.review.models import ProposedDetermination, Question
from portal import exports
from portal.models import Agency

PAGE_SIZE = 50
NOT_STARTED = Q(state=State.DRAFT, revision=0, exempt=False)
_DETERMINED = Q(determination__version=F("latest_version"))
BELOW = Q(_DETERMINED, determination__meets_standard=False) | Q(
    Q(determination=None) | Q(latest_version__gt=F("determination__version")),
    latest_version__meets_standard=False,
)
_TONES: dict[str, str] = {
    State.SUBMITTED: "info",
    State.IN_REVIEW: "info",
    State.APPROVED: "good",
    State.RETURNED: "warn",
    State.REOPENED: "warn",
}


def late(agency: Agency, due: Any = None) -> Q:
    """`Filing.is_late` as a condition. Giving the period's due date saves a join."""
    sent = Coalesce(
        TruncDate("first_submitted_at", tzinfo=agency.zone), Value(agency.today(), DateField())
    )
    deadline = Coalesce("extended_due", Value(due) if due else F("period__due"))
    return Q(GreaterThan(sent, deadline), exempt=False)


def latest_figures(filing: Filing) -> Version | Determination | None:
    """The last submission, as determined if it has been."""
    final = filing.determination
    is_current = final and final.version_id == filing.latest_version_id
    return final if is_current else filing.latest_version


def latest(column: str) -> Case:
    """One column of `latest_figures`, for the database."""
    return Case(
        When(_DETERMINED, then=f"determination__{column}"), default=f"latest_version__{column}"
    )


@dataclass(frozen=True)
class Row:
    filing: Filing
    open_questions: int = 0
    proposal: ProposedDetermination | None = None

    @property
    def tone(self) -> str:
        return _TONES.get(self.filing.state, "none")

    @property
    def figures(self) -> Version | Determination | None:
        return latest_figures(self.filing)

    @property
    def is_determined(self) -> bool:
        return isinstance(self.figures, Determination)


def with_details(filings: QuerySet[Filing]) -> QuerySet[Filing]:
    """What a row shows, without the long texts that it does not."""
    related = ("agency", "plan", "contract", "period", "latest_version", "assignee")
    return filings.select_related(*related, "determination").defer(
        "texts", "period__rulebook_source", "latest_version__frozen", "determination__frozen"
    )


def page_of(filings: QuerySet[Filing], number: str | None) -> tuple[Page, list[Row]]:
    """Sorting handles bare ids; only the page's own rows are joined to their details."""
    page = Paginator(filings.values_list("pk", flat=True), PAGE_SIZE).get_page(number)
    ids = list(page)
    found = with_details(Filing.objects.all()).in_bulk(ids)
    asked = Question.objects.filter(filing__in=ids, resolved_at=None)
    counts = dict(asked.values_list("filing").annotate(Count("pk")).order_by())
    proposed = {each.filing_id: each for each in open_proposals().filter(filing__in=ids)}
    for pk, proposal in proposed.items():
        proposal.filing = found[pk]
    return page, [Row(found[pk], counts.get(pk, 0), proposed.get(pk)) for pk in ids]


def open_proposals() -> QuerySet[ProposedDetermination]:
    return ProposedDetermination.objects.filter(status=ProposedDetermination.Status.OPEN)


def waiting(agency: Agency) -> Q:
    """Submitted, or held by the plan with a determination that the state can make final."""
    ripe = Q(answered_at__isnull=False) | Q(answer_by__lt=agency.today())
    # Listed first, so that the usual query, with none, keeps to the queue's index.
    held = open_proposals().filter(ripe, filing__agency=agency, filing__state__in=WITH_THE_PLAN)
    return Q(state__in=sorted(WITH_THE_STATE)) | Q(pk__in=[*held.values_list("filing", flat=True)])


_COLUMNS: dict[str, exports.Kind] = {
    "Filing": "number",
    "Plan": "text",
    "Plan ID": "text",
    "Program": "text",
    "Period": "text",
    "Status": "text",
    "Due": "date",
    "Late": "text",
    "Reviewer": "text",
    "Version": "count",
    "Submitted": "date",
    "Member months": "count",
    "Numerator": "money",
    "Denominator": "money",
    "Adjusted MLR": "percent",
    "Minimum MLR": "percent",
    "Meets the standard": "text",
    "Remittance": "money",
    "Settlements": "money",
    "Figures": "text",
}


def as_table(filings: QuerySet[Filing]) -> exports.Table:
    columns = [exports.Column(heading, kind) for heading, kind in _COLUMNS.items()]
    return exports.Table("Filings", columns, _exported(filings))


def _exported(filings: QuerySet[Filing]) -> Iterator[list[object]]:
    for filing in with_details(filings).iterator(1_000):
        row: list[object] = [
            filing.pk,
            filing.plan.name,
            filing.plan.code,
            filing.program,
            filing.period.name,
            filing.status,
            filing.due,
            filing.is_late,
            str(filing.assignee or ""),
        ]
        version, figures = filing.latest_version, latest_figures(filing)
        if version and figures:
            is_settled = figures.settlements and not filing.period.interim
            row += [
                version.number,
                timezone.localdate(version.submitted_at, filing.agency.zone),
                figures.member_months,
                figures.numerator,
                figures.denominator,
                figures.adjusted_mlr,
                figures.minimum_mlr,
                figures.meets_standard,
                figures.remittance,
                figures.settled if is_settled else None,
                _basis(figures),
            ]
        yield row + [None] * (len(_COLUMNS) - len(row))


def _basis(figures: Version | Determination) -> str:
    if isinstance(figures, Determination):
        return "As determined"
    return "Nil report" if figures.adjusted_mlr is None else "As submitted"
