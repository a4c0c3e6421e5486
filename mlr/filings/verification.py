"""For `manage.py verify`: each version against its hash, its copies and its filing's events."""

from collections.abc import Iterator

import msgspec
from django.db.models import CharField, Exists, OuterRef, QuerySet, Subquery, Value
from django.db.models.functions import Cast, Concat

from mlr.filings.actions.signoff import listed_figures
from mlr.filings.bridging import records
from mlr.models import Filing, Record, Version, snapshots
from portal import events
from portal.audit.inspection import Report
from portal.models import Event

_APPROVING = ("filing.approve", "filing.determine")


def verify(report: Report) -> None:
    report.checked["versions"] = 0
    for version in Version.objects.select_related("filing", "signature").iterator(chunk_size=100):
        report.checked["versions"] += 1
        for problem in _version_problems(version):
            report.add(f"Version {version.number} of filing {version.filing_id}", problem)
    _check_nothing_is_gone(report)
    _check_filings(report)


def _version_problems(version: Version) -> Iterator[str]:
    if snapshots.digest_of(version.frozen) != version.digest:
        yield "its content does not match its hash"
        return
    history = Event.objects.filter(chain=events.chain_key(version.filing))
    submission = history.filter(action="filing.submit", data__version=version.number).first()
    if submission is None:
        yield "no event records its submission"
    elif submission.data.get("digest") != version.digest:
        yield "its hash is not the one recorded when it was submitted"
    elif submission.actor_id != version.submitted_by_id:
        yield "its submitter is not the one recorded when it was submitted"
    try:
        snapshot = version.snapshot
    except msgspec.DecodeError:
        yield "its content cannot be read"
        return
    yield from _copy_problems(version, snapshot)
    yield from _file_problems(version, snapshot, history)


def _copy_problems(version: Version, snapshot: snapshots.Snapshot) -> Iterator[str]:
    columns = listed_figures(snapshot.evaluation.result) | {
        "number": snapshot.number,
        "filing_id": snapshot.content.identity.filing_id,
        "submitted_at": snapshot.submitted_at,
    }
    for name, frozen in columns.items():
        if getattr(version, name) != frozen:
            yield f"the column {name} differs from its content"
    for name in ("name", "title", "signed_at", "content_digest"):
        if getattr(version.signature, name) != getattr(snapshot.attestation, name):
            yield f"the {name} of its signature differs from its content"
    if record := Record.objects.filter(version=version).first():
        signed = snapshots.signed_evaluation(version.frozen)["result"]
        if not snapshots.agrees(signed, record.result):
            yield "its MLR of record differs from its content"


def _file_problems(
    version: Version, snapshot: snapshots.Snapshot, history: QuerySet[Event]
) -> Iterator[str]:
    """Each file is checked against its row elsewhere. Here the rows are checked."""
    hashes = dict(version.filing.attachments.values_list("pk", "sha256"))
    for file in snapshot.content.attachments:
        if file.id not in hashes:
            yield f"its attachment {file.id} ({file.name}) was deleted"
        elif hashes[file.id] != file.sha256:
            yield f"its attachment {file.id} ({file.name}) is not the file that was signed"
    yield from records.file_problems(version)
    made = history.filter(action="version.document", data__version=version.number)
    recorded = {event.data.get("kind"): event.data.get("sha256") for event in made.order_by("pk")}
    kept = dict(version.documents.values_list("kind", "sha256"))
    for kind, sha256 in recorded.items():
        if kind not in kept:
            yield f"its {kind} PDF was deleted"
        elif kept[kind] != sha256:
            yield f"its {kind} PDF is not the one that the portal made"


def _check_nothing_is_gone(report: Report) -> None:
    submissions = list(Event.objects.filter(action="filing.submit").values_list("chain", "data"))
    present = {
        (events.chain_key(Filing(pk=filing_id)), number)
        for filing_id, number in Version.objects.values_list("filing_id", "number")
    }
    for chain, data in submissions:
        if (chain, number := data.get("version")) not in present:
            report.add(f"Version {number} of filing {chain.partition(':')[2]}", "it was deleted")


def _check_filings(report: Report) -> None:
    key = Concat(Value(f"{Filing._meta.label_lower}:"), Cast(OuterRef("pk"), CharField()))
    history = Event.objects.filter(chain=key).order_by("-sequence")
    versions = Version.objects.filter(filing=OuterRef("pk")).order_by("-number")
    rows = Filing.objects.values_list(
        "pk",
        "revision",
        Exists(history),
        "latest_version",
        Subquery(versions.values("pk")[:1]),
        "approved_version__digest",
        "determination__digest",
        Subquery(history.filter(action__in=_APPROVING).values("data")[:1]),
    )
    for pk, revision, has_history, latest, newest, approved, determined, said in rows.iterator():
        approval = said or {}
        if revision and not has_history:
            report.add(f"Filing {pk}", "all its events are missing")
        if latest != newest:
            report.add(f"Filing {pk}", "it does not point to its latest version")
        if approved != approval.get("digest"):
            report.add(f"Filing {pk}", "its approved version is not the one in its events")
        if determined != approval.get("determination_digest"):
            report.add(f"Filing {pk}", "its determination is not the one in its events")
