"""Progress, retry and cancel for background jobs."""

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_GET, require_POST

from portal import access, jobs
from portal.models import Job
from portal.roles import ALL_ROLES, Role

job_rule = access.owned(Job, "job", post=ALL_ROLES - {Role.AUDITOR})


@job_rule
@require_GET
def progress(request: access.Request, job: Job) -> HttpResponse:
    jobs.hurry([job])
    response = render(request, "portal/_job.html", {"job": job})
    if not job.is_active:
        # The page around the job shows its outcome.
        response["HX-Refresh"] = "true"
    return response


@job_rule
@require_POST
def retry(request: access.Request, job: Job) -> HttpResponse:
    jobs.retry(job.pk, by=request.user)
    return _back(request)


@job_rule
@require_POST
def cancel(request: access.Request, job: Job) -> HttpResponse:
    jobs.cancel(job.pk, by=request.user)
    return _back(request)


def _back(request: access.Request) -> HttpResponse:
    page = request.headers.get("Referer", "")
    return redirect(page if url_has_allowed_host_and_scheme(page, request.get_host()) else "home")
