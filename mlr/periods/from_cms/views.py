from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from mlr.models import Contract
from mlr.national.models import NationalRow, NationalTable
from mlr.national.views import load_page
from mlr.periods import checklist, previewing
from mlr.periods.from_cms import loading, proposal
from mlr.periods.from_cms.forms import NamesForm
from portal import access
from portal.errors import Stale
from portal.models import Agency
from portal.pages.forms import posted, refusals_on
from portal.roles import Role
from portal.states import STATES


@access.agency({Role.ADMIN})
def choose(request: access.Request, agency: Agency) -> HttpResponse:
    table = NationalTable.objects.filter(agency=agency).first()
    if table is None or "replace" in request.GET:
        back = checklist.page_after(agency)
        return load_page(request, agency, back=back, then=request.path, button="Load the file")

    texts = NationalRow.objects.filter(table=table).order_by().values_list("state", flat=True)
    codes = {proposal.state_code(text) for text in texts.distinct() if text}
    state = request.GET.get("state") or agency.state
    rows = proposal.reports_of(agency, state)
    form = NamesForm(*posted(request), proposed=proposal.propose(agency, rows, state))
    context: dict[str, Any] = {
        "agency": agency,
        "table": table,
        "states": sorted(((code, STATES.get(code, code)) for code in codes), key=lambda s: s[1]),
        "state": state,
        "state_name": STATES.get(state, "that state"),
        "count": len(rows),
        "form": form,
        "back": checklist.page_after(agency),
    }
    if "change" not in request.POST and form.is_valid():
        work = partial(loading.load_published, agency, rows, form.cleaned_data)
        with refusals_on(form):
            if seen := request.POST.get("seen"):
                try:
                    done = previewing.carry_out(
                        agency, work, by=request.user, seen=seen, source=table.file_name
                    )
                    messages.success(request, done.summary)
                    return redirect(context["back"])
                except Stale as stale:
                    messages.warning(request, str(stale))
            outcome = previewing.preview(agency, work, by=request.user)
            context |= {"outcome": outcome, "notes": outcome.notes}
            return render(request, "periods/from_cms_preview.html", context)
    return render(request, "periods/from_cms.html", context)


@access.owned(Contract.objects.select_related("plan"), "contract", {Role.ADMIN})
@require_POST
def remove_years(request: access.Request, contract: Contract) -> HttpResponse:
    loading.remove_years(contract, by=request.user)
    messages.success(request, "Removed the published years. They can be brought in again.")
    return redirect(reverse("periods:contract", args=[contract.pk]))
