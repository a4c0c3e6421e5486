"""Where a scanner is configured, an upload is withheld until a job has found it clean."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from django.apps import apps
from django.conf import settings
from django.core.files.storage import default_storage
from django.db import transaction
from django.utils import timezone

from portal import events, jobs, mail
from portal.errors import Refused
from portal.files import clamd
from portal.files.kinds import file_models, scope_of
from portal.models import Scan

BACKLOG_AN_HOUR = 1000
TRIES = 3


class NotScanned(Refused):
    pass


class Infected(Refused):
    pass


def state_of(file: Any) -> str:
    """`infected`, `waiting`, `too_large`, or "" for a file that may be served."""
    if file.made_by_portal:
        return ""
    scan = Scan.objects.filter(path=file.path).first()
    if scan:
        # A finding stands even if the scanner is taken away.
        return "infected" if scan.threat else ""
    if not settings.CLAMD:
        return ""
    return "waiting" if file.size <= settings.CLAMD_LARGEST_BYTES else "too_large"


def request(file: Any) -> None:
    if settings.CLAMD and file.path and file.size <= settings.CLAMD_LARGEST_BYTES:
        key = f"scan:{file._meta.label_lower}:{file.pk}:{file.path}"[:200]
        jobs.enqueue(scan_upload, file._meta.label_lower, file.pk, scope=scope_of(file), key=key)


def uploads(*, unscanned: bool) -> Iterator[Any]:
    for model in file_models():
        if not model.made_by_portal:
            rows = model._base_manager.filter(size__lte=settings.CLAMD_LARGEST_BYTES).exclude(
                path=""
            )
            if unscanned:
                rows = rows.exclude(path__in=Scan.objects.values("path"))
            yield from rows.order_by("-pk")


def scan(file: Any) -> str:
    """Keep the scanner's verdict, and give the name of what it found."""
    if not clamd.is_up():
        raise clamd.ScannerDown
    with default_storage.open(file.path) as stream:
        threat = clamd.threat_in(stream)
    with transaction.atomic():
        kept, is_new = Scan.objects.select_for_update().get_or_create(path=file.path)
        if threat != kept.threat:
            _report(file, threat)
        if threat or not is_new:
            Scan.objects.filter(pk=kept.pk).update(threat=threat, scanned_at=timezone.now())
    return threat


@jobs.task("Check an upload for viruses", max_attempts=5)
def scan_upload(run: jobs.Run, model: str, pk: int) -> None:
    file = apps.get_model(model)._base_manager.filter(pk=pk).first()
    if file is None or state_of(file) != "waiting":
        return
    try:
        scan(file)
    except clamd.ScannerDown:
        raise jobs.Postponed("The virus scanner does not answer. The file waits for it.") from None
    except clamd.ScanFailed:
        if run.job.attempts < TRIES:  # it may have restarted in the middle
            raise
        raise jobs.JobFailed(
            "The virus scanner gave no verdict. Check that its StreamMaxLength is "
            f"{settings.CLAMD_LARGEST_BYTES >> 20}M or more."
        ) from None


@jobs.task("Look for uploads that were never checked for viruses")
def scan_backlog(run: jobs.Run) -> None:
    """For files from before the scanner was configured."""
    if settings.CLAMD:
        for file in islice(uploads(unscanned=True), BACKLOG_AN_HOUR):
            request(file)


def _report(file: Any, threat: str) -> None:
    scope, data = scope_of(file), {"threat": threat, "sha256": file.sha256}
    if not threat:
        summary = f"Released {file.name}: the virus scanner checked it again and found it clean"
        events.record(file, "file.released", summary, by=None, data=data, scope=scope)
        return
    summary = f"Withheld {file.name}: the virus scanner found {threat}"
    event = events.record(file, "file.infected", summary, by=None, data=data, scope=scope)
    uploader = getattr(file, "uploaded_by", None)
    mail.send(
        "files/infected.txt",
        [uploader.email] if uploader else [],
        {"name": file.name, "threat": threat},
        key=f"event:{event.pk}",
        scope=scope,
        label="a file was withheld",
    )
