"""For `manage.py verify`: each determination against its hash, its version and the events."""

from collections.abc import Iterator

import msgspec
from django.db.models import QuerySet

from mlr.filings.actions.signoff import listed_figures
from mlr.models import Determination, Filing, snapshots
from mlr.models.determinations import Determined
from mlr.review.models import AnswerFile, Letter
from mlr.review.tasks import LETTER_MADE
from portal import events
from portal.audit.inspection import Report
from portal.models import Event

MADE_FINAL = "filing.determine"


def verify(report: Report) -> None:
    recorded = list(Event.objects.filter(action=MADE_FINAL).values_list("chain", "data"))
    present = set()
    for each in Determination.objects.select_related("version").iterator(chunk_size=100):
        report.checked["determinations"] += 1
        chain = events.chain_key(Filing(pk=each.version.filing_id))
        present.add((chain, each.number))
        history = Event.objects.filter(chain=chain, data__determination=each.number)
        for problem in _problems(each, history):
            report.add(f"{each} of filing {each.version.filing_id}", problem)
    for chain, data in recorded:
        if (chain, number := data.get("determination")) not in present:
            thing = f"Determination {number} of filing {chain.partition(':')[2]}"
            report.add(thing, "it was deleted")


def _problems(determination: Determination, history: QuerySet[Event]) -> Iterator[str]:
    if snapshots.digest_of(determination.frozen) != determination.digest:
        yield "its content does not match its hash"
        return
    made = history.filter(action=MADE_FINAL).first()
    if made is None:
        yield "no event records that it was made final"
    elif made.data.get("determination_digest") != determination.digest:
        yield "its hash is not the one recorded when it was made final"
    try:
        record = determination.record
    except msgspec.DecodeError:
        yield "its content cannot be read"
        return
    if record.version_digest != determination.version.digest:
        yield "its version is not the one that was determined"
    columns = listed_figures(record.evaluation.result) | {
        "number": record.number,
        "determined_at": record.approvals[-1].at,
    }
    for name, frozen in columns.items():
        if getattr(determination, name) != frozen:
            yield f"the column {name} differs from its content"
    yield from _file_problems(record)
    if written := history.filter(action=LETTER_MADE).first():
        letter = Letter.objects.filter(determination=determination).first()
        if letter is None:
            yield "its letter was deleted"
        elif letter.sha256 != written.data.get("sha256"):
            yield "its letter is not the one that the portal made"


def _file_problems(record: Determined) -> Iterator[str]:
    """Each file is checked against its row elsewhere. Here the rows are checked."""
    sent = [file for line in record.lines for file in line.files]
    rows = AnswerFile.objects.filter(pk__in=[file.id for file in sent])
    hashes = dict(rows.values_list("pk", "sha256"))
    for file in sent:
        if file.id not in hashes:
            yield f"the officer's file {file.id} ({file.name}) was deleted"
        elif hashes[file.id] != file.sha256:
            yield f"the officer's file {file.id} ({file.name}) is not the one that was sent"
