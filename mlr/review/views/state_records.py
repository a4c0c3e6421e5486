from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize
from django.views.decorators.http import require_GET

from mlr.filings import access_rules
from mlr.models import Period
from mlr.review import lists
from mlr.review.actions import state_records as actions
from mlr.review.filters import in_order
from mlr.review.forms import RecordsForm
from mlr.review.state_records import differences, read_records, template
from portal import access
from portal.exports import safe_file_name, table_download
from portal.reading.errors import Unreadable
from portal.roles import AGENCY_ROLES


@access.owned(Period.objects.select_related("agency"), "period", AGENCY_ROLES, post=actions.LOADERS)
def records(request: access.Request, period: Period) -> HttpResponse:
    if "clear" in request.POST:
        actions.clear_records(period, by=request.user)
        messages.success(request, "The records were removed.")
        return redirect("review:records", period.pk)
    form = RecordsForm(*((request.POST, request.FILES) if request.method == "POST" else ()))
    if form.is_valid():
        upload = form.cleaned_data["file"]
        try:
            found = read_records(upload, period)
        except Unreadable as error:
            for problem in error.problems:
                form.add_error(None, problem)
        else:
            source = safe_file_name(upload.name)
            changed = actions.load_records(period, found, by=request.user, source=source)
            read = f"{len(found):,} filing{pluralize(len(found))}"
            messages.success(request, f"Read records for {read}; {changed:,} changed.")
            return redirect("review:records", period.pk)
    page, rows = lists.page_of(in_order(period.filings.all(), "plan"), request.GET.get("page"))
    context = {
        "period": period,
        "form": form,
        "page": page,
        "rows": [(row.filing, differences(row.filing, period)) for row in rows],
        "is_loaded": period.filings.exclude(state_premium=None, state_member_months=None).exists(),
        "can_load": bool(request.user.roles_in(period.scope) & actions.LOADERS),
    }
    return render(request, "review/state_records.html", context)


@access_rules.period
@require_GET
def blank(request: access.Request, period: Period, ending: str) -> HttpResponse:
    return table_download(template(period), f"State records {period}", ending)
