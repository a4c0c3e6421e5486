"""Taking a spreadsheet into a draft. An upload only ever edits: it signs nothing."""

from collections.abc import Collection
from contextlib import suppress
from datetime import timedelta

import msgspec
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from msgspec.structs import replace

from mlr.filings import workflow
from mlr.filings.actions import edits
from mlr.filings.drafts import Draft
from mlr.filings.workflow import Move
from mlr.intake.ledger import actions as ledger_actions
from mlr.intake.ledger import reading
from mlr.intake.models import RememberedMapping, Upload
from mlr.intake.own_sheet.values import Mapping
from mlr.intake.proposals import Proposal, from_workbook
from mlr.intake.workbook.reading import is_workbook
from mlr.models import Filing
from portal import files, jobs
from portal.errors import Refused, Stale
from portal.models import User
from portal.reading.errors import TooLarge
from portal.reading.limits import FILINGS, LEDGERS, Limits
from portal.reading.tables import read_bytes, read_sheets
from reconciliation.ledgers import actions as ledgers
from reconciliation.ledgers.models import Ledger
from reconciliation.trial_balance.reading import read_trial_balance

KEPT_FOR = timedelta(days=1)
MOST_WAITING = 10


def receive(filing: Filing, file: UploadedFile, *, by: User) -> Upload:
    """Keep the file for its preview. Raises Unreadable, with every fault, if it is of no use."""
    workflow.require(Move.EDIT, filing, by)
    data, name = read_bytes(file, FILINGS), file.name or "upload"
    ledger = _as_ledger(filing, data, name, by, FILINGS)
    return _keep(filing, data, name, ledger, by)


def receive_ledger(filing: Filing, file: UploadedFile, *, by: User) -> Ledger | Upload:
    """A ledger may be larger. If the file is the workbook after all, it is kept as that."""
    workflow.require(Move.EDIT, filing, by)
    data, name = read_bytes(file, LEDGERS), file.name or "ledger"
    return _as_ledger(filing, data, name, by, reading.QUICK) or _keep(filing, data, name, None, by)


def _as_ledger(filing: Filing, data: bytes, name: str, by: User, limits: Limits) -> Ledger | None:
    """None for the portal's workbook. A file past the limits is left to a job."""
    sheets = None
    with suppress(TooLarge):
        sheets = read_sheets(data, limits)
    if sheets and is_workbook(sheets):
        from_workbook(sheets, Draft(filing))
        return None
    return reading.keep(filing, data, name, sheets, by=by)


def _keep(filing: Filing, data: bytes, name: str, ledger: Ledger | None, by: User) -> Upload:
    stored = files.store("uploads", data, name, "application/octet-stream")
    upload = filing.uploads.create(uploaded_by=by, is_workbook=not ledger, ledger=ledger, **stored)
    _discard(filing.uploads.order_by("-pk")[MOST_WAITING:])
    return upload


def ledger_of(upload: Upload, *, by: User) -> Ledger:
    """A sheet that an earlier release took in becomes a ledger when it is next opened."""
    if upload.ledger is None:
        data = upload.read()
        upload.ledger = reading.keep(
            upload.filing, data, upload.name, read_sheets(data, FILINGS), by=by
        )
        upload.save(update_fields=["ledger"])
        if upload.mapping is not None:
            confirm_mapping(upload, msgspec.convert(upload.mapping, Mapping, str_keys=True), by=by)
    return upload.ledger


def confirm_mapping(upload: Upload, mapping: Mapping, *, by: User) -> None:
    """Read the sheet by this layout, and put each row's line in the plan's map."""
    filing = upload.filing
    workflow.require(Move.EDIT, filing, by)
    ledger = ledger_of(upload, by=by)
    chosen = tuple(row for row, choice in mapping.choices.items() if choice.line)
    options = replace(mapping.layout.within(ledger.options), account_rows=chosen)
    balance = read_trial_balance(upload.read(), options)
    rules = mapping.rules(balance.accounts, filing.rulebook)
    with transaction.atomic():
        upload.ledger = ledgers.read_again(ledger, options, balance, by=by)
        upload.mapping = msgspec.to_builtins(mapping, str_keys=True)
        upload.save(update_fields=["ledger", "mapping"])
        ledgers.set_rules(filing.plan, rules, by=by)
        RememberedMapping.objects.update_or_create(
            contract_id=filing.contract_id,
            defaults={
                "sheet": balance.outline.sheets[balance.outline.sheet][:200],
                "rows": {p: [share.line, share.reverse] for p, (share,) in rules.items()},
            },
        )


def proposal_of(upload: Upload, draft: Draft) -> Proposal:
    """Of a workbook."""
    return from_workbook(read_sheets(upload.read(), FILINGS), draft)


def apply(
    upload: Upload, *, by: User, seen_revision: int, overwrite: Collection[str] = ()
) -> edits.Outcome:
    """All of the preview or none of it. `overwrite` names the contested fields to take too."""
    filing = Filing.objects.with_parties().get(pk=upload.filing_id)
    workflow.require(Move.EDIT, filing, by)
    if not upload.is_workbook:
        ledger = ledger_of(upload, by=by)
        if upload.mapping is None:
            raise Refused("Match the sheet's rows to lines first.")
        seen = ledger_actions.Seen(filings={filing.pk: seen_revision})
        return ledger_actions.apply(ledger, {filing.pk: ledger.balance.segments}, by=by, seen=seen)[
            0
        ]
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
            ledgers.discard_file(upload.path)
