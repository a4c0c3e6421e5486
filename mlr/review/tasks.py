"""The state's letters, made by a worker once a version is approved or determined."""

from typing import Any
from zoneinfo import ZoneInfo

from django.db import transaction
from django.utils import timezone

from mlr.filings import documents
from mlr.models import Decision, Determination, Document, Version
from mlr.review import adjusted, determined
from mlr.review.models import Letter
from mlr.review.restatement import restatement_in
from portal import events, files, jobs
from portal.letterhead.context import letter_context
from portal.pdf import PdfUnavailable, render_pdf

LETTER_MADE = "determination.letter"
_APPROVALS = (Decision.Kind.FIRST_APPROVAL, Decision.Kind.APPROVED)


@jobs.task("Make the determination letter", makes_pdf=True)
def render_determination(run: jobs.Run, version_id: int) -> None:
    version = Version.objects.get(pk=version_id)
    documents.keep(version, Document.Kind.DETERMINATION, lambda: determination_pdf(version))


def determination_pdf(version: Version) -> bytes:
    """The letter for a version that is approved as it was signed."""
    approvals = list(version.decisions.filter(kind__in=_APPROVALS).select_related("by"))
    context = {
        "version": version,
        "snapshot": version.snapshot,
        "identity": version.snapshot.content.identity,
        "shown": adjusted.as_filed(version),
        "approvals": approvals,
        "dated": approvals[-1].at,
        "restatement": restatement_in(version),
    }
    return _letter("review/letters/approved.html", version, context)


@jobs.task("Make the letter of the final determination", makes_pdf=True)
def render_letter(run: jobs.Run, determination_id: int) -> None:
    final = Determination.objects.get(pk=determination_id)
    if Letter.objects.filter(determination=final).exists():
        return
    version = final.version
    context = determined.context_of(final) | {"dated": final.determined_at}
    try:
        data = _letter("review/letters/determined.html", version, context)
    except PdfUnavailable as problem:
        raise jobs.JobFailed(str(problem)) from problem
    identity = version.snapshot.content.identity
    name = f"{final} {version.snapshot.receipt} {identity.period} {identity.plan}"
    stored = files.store("documents", data, f"{name[:120]}.pdf", "application/pdf")
    with transaction.atomic():
        _, created = Letter.objects.get_or_create(determination=final, defaults=stored)
        if created:
            details = {"determination": final.number, "sha256": stored["sha256"]}
            summary = f"Made the letter of determination {final.number}"
            events.record(version.filing, LETTER_MADE, summary, by=None, data=details)


def _letter(template: str, version: Version, context: dict[str, Any]) -> bytes:
    """Figures come from frozen records, so a late run says what a prompt one would."""
    with timezone.override(ZoneInfo(version.snapshot.content.identity.time_zone)):
        return render_pdf(template, context | letter_context(version.filing.agency), sealed=True)
