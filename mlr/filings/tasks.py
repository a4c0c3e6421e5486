"""What workers do with a submitted version. Each task is safe to run twice."""

from django.db import transaction
from django.utils import timezone

from mlr import engine
from mlr.engine.model import Evaluation
from mlr.filings import documents
from mlr.models import Document, Record, Version, snapshots
from portal import events, jobs


@jobs.task("Compute the MLR of record")
def compute_record(run: jobs.Run, version_id: int) -> None:
    version = Version.objects.get(pk=version_id)
    result = snapshots.as_stored(_recomputed(version).result)
    _require_same(result, snapshots.signed_evaluation(version.frozen)["result"], "MLR")
    with transaction.atomic():
        _, created = Record.objects.get_or_create(version=version, defaults={"result": result})
        if created:
            summary = f"Computed the MLR of record for version {version.number}"
            events.record(version.filing, "version.computed", summary, by=None)


@jobs.task("Reconcile with the audited statement")
def reconcile(run: jobs.Run, version_id: int) -> None:
    version = Version.objects.get(pk=version_id)
    rows = snapshots.as_stored(_recomputed(version).reconciliation)
    signed = snapshots.signed_evaluation(version.frozen)["reconciliation"]
    _require_same(rows, signed, "reconciliation")
    with transaction.atomic():
        unreconciled = Record.objects.filter(version=version, reconciled_at__isnull=True)
        if unreconciled.update(reconciliation=rows, reconciled_at=timezone.now()):
            summary = f"Reconciled version {version.number} with the audited statement"
            events.record(version.filing, "version.reconciled", summary, by=None)


@jobs.task("Make the PDF", makes_pdf=True)
def render_report(run: jobs.Run, version_id: int) -> None:
    version = Version.objects.get(pk=version_id)
    documents.keep(version, Document.Kind.REPORT, lambda: documents.report_pdf(version))


def _recomputed(version: Version) -> Evaluation:
    if snapshots.digest_of(version.frozen) != version.digest:
        raise jobs.JobFailed("The stored version does not match its hash. Run `verify`.")
    content = version.snapshot.content
    return engine.evaluate(content.rulebook, content.report, content.terms)


def _require_same(computed: object, signed: object, what: str) -> None:
    if not snapshots.agrees(signed, computed):
        raise jobs.JobFailed(
            f"The {what} computed now differs from the one that the officer signed. "
            "Return the filing, so that the plan can check it and sign again."
        )
