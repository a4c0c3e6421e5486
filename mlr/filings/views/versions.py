"""A submitted version: its receipt, the progress of its jobs, and its documents."""

from django.http import FileResponse, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from mlr.filings import access_rules
from mlr.filings.presentation import Presentation
from mlr.models import Document, Version
from portal import access, jobs


@access_rules.version
@require_GET
def version_page(request: access.Request, version: Version) -> HttpResponse:
    snapshot = version.snapshot
    work = [job for job in jobs.jobs_of(version) if request.user.roles_in(job.scope)]
    jobs.hurry(work)
    context = {
        "filing": version.filing,
        "version": version,
        "snapshot": snapshot,
        "content": snapshot.content,
        "digest": version.digest,
        "shown": Presentation.of(snapshot.content, snapshot.evaluation),
        "jobs": work,
        "documents": version.documents.all(),
        "decisions": version.decisions.select_related("by"),
    }
    return render(request, "filings/version.html", context)


@access.owned(Document.objects.select_related("version__filing"), "document")
@require_GET
def document(request: access.Request, document: Document) -> FileResponse:
    return document.download()
