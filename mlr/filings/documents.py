"""The PDFs of a filing."""

from collections.abc import Callable
from zoneinfo import ZoneInfo

from django.db import transaction
from django.utils import timezone

from mlr.engine import Rulebook
from mlr.engine.model import Evaluation, Report, Terms
from mlr.filings.presentation import Presentation
from mlr.models import Document, Version
from portal import events, files, jobs
from portal.pdf import PdfUnavailable, render_pdf


def report_pdf(version: Version) -> bytes:
    """From frozen versions alone, so that later changes cannot reach it."""
    snapshot = version.snapshot
    context = {
        "shown": Presentation.of(snapshot.content, snapshot.evaluation),
        "content": snapshot.content,
        "snapshot": snapshot,
        "digest": version.digest,
        "version": version,
    }
    with timezone.override(ZoneInfo(snapshot.content.identity.time_zone)):
        return render_pdf("filings/report_pdf.html", context, sealed=True)


def calculation_pdf(
    rulebook: Rulebook, report: Report, terms: Terms, evaluation: Evaluation
) -> bytes:
    """The same report for figures that nobody has signed."""
    shown = Presentation(rulebook, report, terms, evaluation)
    return render_pdf("filings/report_pdf.html", {"shown": shown})


def keep(version: Version, kind: Document.Kind, render: Callable[[], bytes]) -> None:
    """Make and store a version's document, unless it has one. For use in a task."""
    if version.documents.filter(kind=kind).exists():
        return
    try:
        data = render()
    except PdfUnavailable as problem:
        raise jobs.JobFailed(str(problem)) from problem
    identity = version.snapshot.content.identity
    name = f"{kind.label} {version.snapshot.receipt} {identity.period} {identity.plan}"
    stored = files.store("documents", data, f"{name[:120]}.pdf", "application/pdf")
    with transaction.atomic():
        _, created = Document.objects.get_or_create(version=version, kind=kind, defaults=stored)
        if created:
            summary = f"Made a PDF of version {version.number}: {kind.label}"
            details = {"kind": kind.value, "version": version.number, "sha256": stored["sha256"]}
            events.record(version.filing, "version.document", summary, by=None, data=details)
