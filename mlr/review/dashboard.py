"""Where one period stands."""

from decimal import Decimal
from typing import Any

from django.db.models import Case, Count, F, OuterRef, Q, Subquery, Sum, When

from mlr.models import Determination, Filing, Period, State, Version
from mlr.review import lists
from mlr.review.trends import with_exact_ratios
from portal import charts

MOST_NAMED = 8
MOST_BARS = 20


def totals_of(period: Period) -> dict[str, Any]:
    sums = {}
    for column in ("remittance", "settled") if period.rulebook.settlements else ("remittance",):
        sums[column] = Sum(lists.latest(column), default=Decimal(0))
        sums[f"approved_{column}"] = Sum(_standing(column), default=Decimal(0))
    return period.filings.aggregate(
        filings=Count("pk"),
        not_started=Count("pk", filter=lists.NOT_STARTED),
        late=Count("pk", filter=lists.late(period.agency, period.due)),
        received=Count("latest_version"),
        waiting=Count("pk", filter=lists.waiting(period.agency)),
        approved=Count("pk", filter=Q(state=State.APPROVED)),
        determined=Count("determination"),
        below=Count("pk", filter=lists.BELOW),
        **sums,
    )


def _standing(column: str) -> Case:
    # The approved version is nearly always the latest, so a second join would be wasted.
    earlier = Version.objects.filter(pk=OuterRef("approved_version")).order_by()
    return Case(
        When(determination__isnull=False, then=f"determination__{column}"),
        When(approved_version=F("latest_version"), then=f"latest_version__{column}"),
        When(approved_version__isnull=False, then=Subquery(earlier.values(column))),
    )


def first_few(period: Period, condition: Q) -> list[Filing]:
    matching = period.filings.filter(condition).order_by("pk").values_list("pk", flat=True)
    # Fetched first: as a subquery among so many joins, PostgreSQL plans it badly.
    ids = list(matching[:MOST_NAMED])
    return sorted(lists.with_details(Filing.objects.filter(pk__in=ids)), key=str)


def mlr_chart(filings: list[Filing]) -> charts.Chart | None:
    """The first of the filings that have an MLR."""
    latest = ((filing, lists.latest_figures(filing)) for filing in filings)
    shown = [(f, each) for f, each in latest if each and each.adjusted_mlr is not None][:MOST_BARS]
    if not shown:
        return None
    versions = [version for _, version in shown]
    one_program = len({filing.program for filing, _ in shown}) == 1
    names = [str(f.plan) if one_program else f"{f.plan}, {f.program}" for f, _ in shown]
    names = [
        f"{name} (determined)" if isinstance(figures, Determination) else name
        for name, figures in zip(names, versions, strict=True)
    ]
    series = [charts.Series("Adjusted MLR", [version.adjusted_mlr for version in versions])]
    minimums = [version.minimum_mlr for version in versions]
    reference = None
    if len(set(minimums)) > 1:
        series.append(charts.Series("Its minimum", minimums))
    elif minimums[0]:
        reference = charts.Reference("Minimum", minimums[0])
    chart = charts.bar_chart(
        "Adjusted MLR against the minimum" if any(minimums) else "Adjusted MLR",
        names,
        series,
        unit=charts.Unit.FINE_PERCENT,
        category_label="Plan",
        horizontal=True,
        reference=reference,
    )
    return with_exact_ratios(chart, [version.shown_mlr for version in versions])
