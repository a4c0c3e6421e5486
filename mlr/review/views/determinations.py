"""A final determination, its letter, and the files of an officer's answer. Both sides read them."""

from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_GET

from mlr.models import Determination
from mlr.review.determined import context_of
from mlr.review.models import AnswerFile, Letter
from portal import access, jobs
from portal.models import Job

_determination = access.owned(
    Determination.objects.select_related("version__filing__plan"), "determination"
)


@_determination
@require_GET
def determined(request: access.Request, determination: Determination) -> HttpResponse:
    filing = determination.version.filing
    work = list(jobs.jobs_of(determination).exclude(state=Job.State.DONE))
    jobs.hurry(work)
    context = context_of(determination) | {
        "filing": filing,
        "jobs": work,
        "letter": Letter.objects.filter(determination=determination).first(),
        "others": filing.proposed_determinations.exclude(determination=determination),
    }
    return render(request, "review/determination/final.html", context)


@_determination
@require_GET
def letter(request: access.Request, determination: Determination) -> FileResponse:
    return get_object_or_404(Letter, determination=determination).download(by=request.user)


@access.owned(AnswerFile.objects.select_related("line__proposal__filing"), "file")
@require_GET
def answer_file(request: access.Request, file: AnswerFile) -> FileResponse:
    return file.download(by=request.user)
