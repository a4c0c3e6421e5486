"""The filings side by side, and what a preparer does to all of them."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_GET, require_POST

from mlr.filings.together import actions, shared_texts, side_by_side
from mlr.filings.together.progress import may_sign, progress_of
from mlr.models import State
from portal import access, exports
from portal.errors import Refused
from portal.models import Plan
from portal.roles import PLAN_ROLES


@access.plan(PLAN_ROLES)
@require_GET
def compare(request: access.Request, plan: Plan, period_id: int) -> HttpResponse:
    filings = progress_of(plan, period_id)
    if len(filings) == 1:
        return redirect(filings[0].filing)
    ready = [each for each in filings if each.is_ready and not each.awaits_correction]
    context = {
        "plan": plan,
        "period": filings[0].filing.period,
        "filings": filings,
        "groups": side_by_side.groups_of(filings),
        "left_out": [each for each in filings if each.shown is None],
        "first_open": next((each.filing for each in filings if each.filing.is_editable), None),
        "ready": ready,
        "unsent": [each for each in ready if each.filing.state == State.DRAFT],
        "all_signed": all(each.signature for each in ready),
        "may_sign": may_sign(request.user, plan),
        "source": shared_texts.best_source(filings),
    }
    return render(request, "together/compare.html", context)


@access.plan(PLAN_ROLES)
@require_GET
def download(request: access.Request, plan: Plan, period_id: int) -> HttpResponse:
    filings = progress_of(plan, period_id)
    name = f"{plan} {filings[0].filing.period} side by side"
    return exports.table_download(side_by_side.as_table(filings), name, "xlsx")


@access.plan(PLAN_ROLES)
@require_POST
def copy_texts(request: access.Request, plan: Plan, period_id: int) -> HttpResponse:
    filings = progress_of(plan, period_id)
    for source in filings:
        if str(source.filing.pk) == request.POST.get("source"):
            others = [each.filing.pk for each in shared_texts.takers(filings)]
            copied = actions.copy_texts(source.filing.pk, others, by=request.user)
            messages.success(request, f"Entries copied from {source.filing.program}: {copied}.")
    return redirect("together:compare", plan.pk, period_id)


@access.plan(PLAN_ROLES)
@require_POST
def send(request: access.Request, plan: Plan, period_id: int) -> HttpResponse:
    chosen = request.POST.getlist("filing")
    ids = [each.filing.pk for each in progress_of(plan, period_id) if str(each.filing.pk) in chosen]
    try:
        actions.send_together(ids, by=request.user)
        messages.success(request, "Sent. The plan's officers are told by email.")
    except Refused as refusal:
        messages.error(request, f"Nothing was sent. {refusal}")
    return redirect("together:compare", plan.pk, period_id)
