"""The filters and orders of the queue."""

from typing import Any

import django_filters
from django.db.models import F, Q, QuerySet
from django.db.models.functions import Coalesce
from django.http import QueryDict

from mlr.models import Contract, Filing, State
from mlr.models.filings import WITH_THE_PLAN
from mlr.review import lists
from mlr.review.actions.assignment import reviewers_of
from mlr.review.models import Question
from portal.models import Agency, User
from portal.pages.forms import Form

Filings = QuerySet[Filing]

STATUSES: dict[str, tuple[str, Q | None]] = {
    "waiting": ("Waiting for the state", None),
    "all": ("Any status", Q()),
    "with_plan": ("With the plan", Q(state__in=sorted(WITH_THE_PLAN))),
    "not_started": ("Not started", lists.NOT_STARTED),
    **{state.value: (state.label, Q(state=state) & ~lists.NOT_STARTED) for state in State},
}
FLAGS = {
    "late": "Late",
    "below": "Below the minimum",
    "questions": "Open questions",
    "answered": "Answered by the plan",
    "proposed": "Determination proposed",
    "determined": "Determined by the state",
}
ORDERS: dict[str, Any] = {
    "plan": F("plan__name"),
    "period": F("period__start"),
    "status": F("state"),
    "due": Coalesce("extended_due", "period__due"),
    # Versions are numbered as they arrive, so this is the order of submission, with no join.
    "submitted": F("latest_version_id"),
    "mlr": lists.latest("adjusted_mlr"),
    "remittance": lists.latest("remittance"),
    "reviewer": F("assignee__name"),
}
DEFAULTS = {"status": "waiting", "sort": "submitted"}
MOST_WORDS = 6


def in_order(filings: Filings, sort: str) -> Filings:
    """By a key of ORDERS, with a leading minus for descending. Blanks go last either way."""
    column = ORDERS[sort.removeprefix("-")]
    direction = column.desc if sort.startswith("-") else column.asc
    return filings.order_by(direction(nulls_last=True), "pk")


class QueueFilter(django_filters.FilterSet):
    q = django_filters.CharFilter(label="Plan or program", method="search", max_length=200)
    status = django_filters.ChoiceFilter(
        label="Status",
        choices=[(key, label) for key, (label, _) in STATUSES.items()],
        empty_label=None,
        method="in_status",
    )
    period = django_filters.ChoiceFilter(label="Period", empty_label="Any period")
    reviewer = django_filters.ChoiceFilter(label="Reviewer", empty_label="Anyone", method="held_by")
    flag = django_filters.ChoiceFilter(
        label="Only", choices=list(FLAGS.items()), empty_label="Everything", method="flagged"
    )

    class Meta:
        form = Form

    def __init__(self, query: QueryDict, agency: Agency, user: User) -> None:
        data = {"status": DEFAULTS["status"]} | {k: v for k, v in query.dict().items() if v}
        super().__init__(data, Filing.objects.filter(agency=agency))
        self.agency, self.user = agency, user
        sort = query.get("sort", "")
        self.sort = sort if sort.removeprefix("-") in ORDERS else DEFAULTS["sort"]
        self.reviewers = list(reviewers_of(agency.pk))
        self.filters["period"].extra["choices"] = list(agency.periods.values_list("pk", "name"))
        self.filters["reviewer"].extra["choices"] = [
            ("me", "Me"),
            ("nobody", "Unassigned"),
            *((reviewer.pk, str(reviewer)) for reviewer in self.reviewers),
        ]

    @property
    def filings(self) -> Filings:
        return in_order(self.qs if self.is_valid() else self.queryset.none(), self.sort)

    def search(self, filings: Filings, name: str, text: str) -> Filings:
        contracts = Contract.objects.filter(plan__agency=self.agency)
        for word in text.split()[:MOST_WORDS]:
            named = contracts.filter(
                Q(plan__name__icontains=word)
                | Q(plan__code__icontains=word)
                | Q(program__icontains=word)
            )
            filings = filings.filter(Q(contract__in=named) | Q(population__icontains=word))
        return filings

    def in_status(self, filings: Filings, name: str, status: str) -> Filings:
        condition = STATUSES[status][1]
        return filings.filter(lists.waiting(self.agency) if condition is None else condition)

    def held_by(self, filings: Filings, name: str, who: str) -> Filings:
        return filings.filter(assignee={"me": self.user.pk, "nobody": None}.get(who, who))

    def flagged(self, filings: Filings, name: str, flag: str) -> Filings:
        unresolved = Question.objects.filter(resolved_at=None)
        conditions = {
            "late": lists.late(self.agency),
            "below": lists.BELOW,
            "proposed": Q(pk__in=lists.open_proposals().values("filing")),
            "determined": Q(determination__isnull=False),
            "questions": Q(pk__in=unresolved.values("filing")),
            "answered": Q(pk__in=unresolved.filter(answered=True).values("filing")),
        }
        return filings.filter(conditions[flag])
