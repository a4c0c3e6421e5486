"""What is due, a filing's task list, and its history."""

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_GET

from mlr.filings import access_rules, carrying_forward, sections, workflow
from mlr.filings.drafts import Draft
from mlr.filings.views.results import shown_for
from mlr.models import Filing, Period
from portal import access, events
from portal.models import Plan
from portal.roles import PLAN_ROLES

EVENTS_PER_PAGE = 50


@access.plan(PLAN_ROLES)
@require_GET
def filings(request: access.Request, plan: Plan) -> HttpResponse:
    rows = (
        Filing.objects.with_parties()
        .filter(plan=plan)
        .exclude(period__status=Period.Status.PLANNED)
        .select_related("latest_version")
        .defer("latest_version__frozen", "period__rulebook_source")
        .order_by("-period__start", "contract__program", "population")
    )
    to_do = [filing for filing in rows if filing.is_editable and filing.status != "Exempt"]
    context = {
        "plan": plan,
        "to_do": sorted(to_do, key=lambda filing: filing.due),
        "others": [filing for filing in rows if filing not in to_do],
    }
    return render(request, "filings/filings.html", context)


@access_rules.filing
@require_GET
def task_list(request: access.Request, filing: Filing) -> HttpResponse:
    if not request.user.roles_in(filing.draft_scope):
        return redirect("review:filing", filing.pk)
    request.membership = access.require(request.user, filing.draft_scope)
    context: dict[str, object] = {
        "filing": filing,
        "shown": shown_for(request, filing),
        "moves": workflow.allowed(filing, request.user),
    }
    if filing.is_editable:
        draft = Draft(filing)
        tasks = sections.task_list(draft)
        last = carrying_forward.last_report(filing)
        context |= {
            "tasks": tasks,
            "done": sum(task.is_complete for task in tasks),
            "next_task": next((task for task in tasks if not task.is_complete), None),
            "signature": draft.signature,
            "last_report": last if last and carrying_forward.carried_values(draft, last) else None,
        }
    return render(request, "filings/filing.html", context)


@access_rules.filing
@require_GET
def history(request: access.Request, filing: Filing) -> HttpResponse:
    visible = events.visible_events(filing, filing.scope, request.user)
    context = {
        "filing": filing,
        "versions": filing.versions.defer("frozen")
        .prefetch_related("decisions", "documents")
        .order_by("-number"),
        "page": Paginator(visible, EVENTS_PER_PAGE).get_page(request.GET.get("page")),
    }
    return render(request, "filings/history.html", context)
