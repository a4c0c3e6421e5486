from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_GET

from mlr.filings import access_rules
from mlr.models import Period
from mlr.review import dashboard as figures
from mlr.review import lists
from mlr.review.filters import in_order
from portal import access
from portal.models import Agency
from portal.roles import AGENCY_ROLES

MOST_PERIODS_LINKED = 12


@access.agency(AGENCY_ROLES)
@require_GET
def current(request: access.Request, agency: Agency) -> HttpResponse:
    """The latest open period, or failing that the latest that ever opened."""
    opened = agency.periods.exclude(status=Period.Status.PLANNED)
    if period := opened.filter(status=Period.Status.OPEN).first() or opened.first():
        return redirect("review:dashboard", period.pk)
    return render(request, "review/no_period.html", {"agency": agency})


@access_rules.period
@require_GET
def dashboard(request: access.Request, period: Period) -> HttpResponse:
    totals = figures.totals_of(period)
    page, rows = lists.page_of(in_order(period.filings.all(), "mlr"), request.GET.get("page"))
    others = period.agency.periods.exclude(status=Period.Status.PLANNED).values_list("pk", "name")
    context = {
        "period": period,
        "periods": others[:MOST_PERIODS_LINKED],
        "totals": totals,
        "page": page,
        "rows": rows,
        "chart": figures.mlr_chart([row.filing for row in rows]) if page.number == 1 else None,
        "most_bars": figures.MOST_BARS,
        "not_started": figures.first_few(period, lists.NOT_STARTED),
        "late": figures.first_few(period, lists.late(period.agency, period.due)),
    }
    return render(request, "review/dashboard.html", context)
