"""The determination letter, made by a worker once a version is approved."""

from zoneinfo import ZoneInfo

from django.utils import timezone

from mlr.filings import documents
from mlr.filings.presentation import Presentation
from mlr.models import Decision, Document, Version
from mlr.review.restatement import restatement_in
from portal import jobs
from portal.pdf import render_pdf


@jobs.task("Make the determination letter")
def render_determination(run: jobs.Run, version_id: int) -> None:
    version = Version.objects.get(pk=version_id)
    documents.keep(version, Document.Kind.DETERMINATION, lambda: determination_pdf(version))


def determination_pdf(version: Version) -> bytes:
    """From the frozen version and its decisions, so a late run says what a prompt one would."""
    snapshot = version.snapshot
    identity = snapshot.content.identity
    approvals = list(version.decisions.exclude(kind=Decision.Kind.RETURNED).select_related("by"))
    context = {
        "version": version,
        "snapshot": snapshot,
        "identity": identity,
        "shown": Presentation.of(snapshot.content, snapshot.evaluation),
        "approvals": approvals,
        "approved_at": approvals[-1].at,
        "restatement": restatement_in(version),
    }
    with timezone.override(ZoneInfo(identity.time_zone)):
        return render_pdf("review/determination_pdf.html", context)
