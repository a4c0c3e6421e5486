"""Taking a spreadsheet into a draft. An upload only ever edits: it signs nothing."""

from collections.abc import Collection
from datetime import timedelta
from functools import partial

import msgspec
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from mlr.filings import workflow
from mlr.filings.actions import edits
from mlr.filings.drafts import Draft
from mlr.filings.workflow import Move
from mlr.intake.models import RememberedMapping, Upload
from mlr.intake.own_sheet.proposing import propose_layout
from mlr.intake.own_sheet.rows import rows_of
from mlr.intake.own_sheet.values import Mapping, values_from
from mlr.intake.proposals import from_workbook, proposal_of
from mlr.intake.workbook.reading import is_workbook
from mlr.models import Filing
from portal import files, jobs
from portal.errors import Stale
from portal.models import User
from portal.reading.limits import FILINGS
from portal.reading.tables import read_bytes, read_sheets

KEPT_FOR = timedelta(days=1)
MOST_WAITING = 10


def receive(filing: Filing, file: UploadedFile, *, by: User) -> Upload:
    """Keep the file for its preview. Raises Unreadable, with every fault, if it is of no use."""
    workflow.require(Move.EDIT, filing, by)
    data = read_bytes(file, FILINGS)
    sheets = read_sheets(data, FILINGS)
    if ours := is_workbook(sheets):
        from_workbook(sheets, Draft(filing))
    else:
        propose_layout(sheets, filing.rulebook)
    stored = files.store("uploads", data, file.name or "upload", "application/octet-stream")
    upload = filing.uploads.create(uploaded_by=by, is_workbook=ours, **stored)
    _discard(filing.uploads.order_by("-pk")[MOST_WAITING:])
    return upload


@transaction.atomic
def confirm_mapping(upload: Upload, mapping: Mapping, *, by: User) -> None:
    filing = upload.filing
    workflow.require(Move.EDIT, filing, by)
    sheets = read_sheets(upload.read(), FILINGS)
    rows = rows_of(sheets, mapping.layout)
    values_from(rows, mapping, filing.rulebook)
    upload.mapping = msgspec.to_builtins(mapping, str_keys=True)
    upload.save(update_fields=["mapping"])
    chosen = {row.identity: msgspec.structs.astuple(mapping.choice(row)) for row in rows}
    RememberedMapping.objects.update_or_create(
        contract_id=filing.contract_id,
        defaults={"sheet": sheets[mapping.layout.sheet].name[:200], "rows": chosen},
    )


def apply(
    upload: Upload, *, by: User, seen_revision: int, overwrite: Collection[str] = ()
) -> edits.Outcome:
    """All of the preview or none of it. `overwrite` names the contested fields to take too."""
    filing = Filing.objects.with_parties().get(pk=upload.filing_id)
    workflow.require(Move.EDIT, filing, by)
    proposal = proposal_of(upload, Draft(filing))
    if not proposal.changes and not overwrite:  # a second click
        return edits.Outcome(proposal.draft)
    if filing.revision != seen_revision:
        raise Stale("The filing was edited while you read the preview. Check it again.")
    chosen = proposal.changes + [each for each in proposal.contested if each.field in overwrite]
    values = {change.field: change.new for change in chosen}
    source = f"from {upload.name}"
    return edits.save_all(filing.pk, values, by=by, seen_revision=seen_revision, source=source)


@jobs.task("Clear old uploads")
def clear_old_uploads(run: jobs.Run) -> None:
    _discard(Upload.objects.filter(uploaded_at__lt=timezone.now() - KEPT_FOR))


def _discard(uploads: QuerySet[Upload]) -> None:
    for upload in uploads:
        with transaction.atomic():
            upload.delete()
            transaction.on_commit(partial(default_storage.delete, upload.path), robust=True)
