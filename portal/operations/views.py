"""Failed and stuck jobs, for an agency's admin or the operator, and the seal's certificate."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.template.defaultfilters import pluralize
from django.views.decorators.http import require_GET

from portal import access
from portal.errors import Refused
from portal.models import Agency, Job
from portal.operations import actions, failed_jobs, health
from portal.roles import Role

PAGE_ROWS = 50


@access.agency({Role.ADMIN})
def agency_jobs(request: access.Request, agency: Agency) -> HttpResponse:
    return _jobs_page(request, {"agency": agency})


@access.operator
def all_jobs(request: access.Request) -> HttpResponse:
    return _jobs_page(request, {})


@access.public
@require_GET
def seal_certificates(request: access.Request) -> HttpResponse:
    """For whoever has a PDF and wants to know that it came from here."""
    from portal.pdf import seal_keys

    try:
        certificates = seal_keys.certificates_as_pem()
    except seal_keys.UnusableSeal as problem:
        raise Refused("The portal's seal cannot be used. Its operator must mend it.") from problem
    return HttpResponse(certificates, content_type="application/x-pem-file")


def _jobs_page(request: access.Request, whose: dict[str, Any]) -> HttpResponse:
    jobs = Job.objects.filter(**whose)
    if request.method == "POST":
        count = actions.retry_failed(_chosen(request, jobs), by=request.user)
        messages.success(request, f"{count} job{pluralize(count)} will run again.")
        return redirect(request.path)
    troubled = failed_jobs.troubled_jobs().filter(**whose).select_related("agency", "plan")
    page = Paginator(troubled.order_by("-pk"), PAGE_ROWS).get_page(request.GET.get("page"))
    open_jobs = jobs.filter(state__in=[Job.State.QUEUED, Job.State.RUNNING, Job.State.FAILED])
    context = whose | {
        "page": page,
        "troubles": [failed_jobs.describe(job, for_operator=not whose) for job in page],
        "counts": dict(open_jobs.order_by().values_list("state").annotate(Count("pk"))),
        "parts": None if whose else health.parts(),
    }
    return render(request, "operations/jobs.html", context)


def _chosen(request: access.Request, jobs: QuerySet[Job]) -> QuerySet[Job]:
    choice = request.POST.get("job")
    if choice is None or choice == "all":
        return jobs if choice else jobs.none()
    if not choice.isdecimal() or len(choice) > 18 or not jobs.filter(pk=choice).exists():
        raise Http404
    return jobs.filter(pk=choice)
