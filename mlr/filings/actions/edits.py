"""Changing a draft. Every route to a figure ends here."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import Any

from django.core.files.storage import default_storage
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from mlr.filings import workflow
from mlr.filings.drafts import Draft
from mlr.filings.exhibits import EXHIBITS
from mlr.filings.fields import fields_of, table_holding
from mlr.filings.workflow import Move
from mlr.models import Attachment, Filing, Signature, State, snapshots
from portal import events, files
from portal.errors import Refused, Stale
from portal.models import Event, User
from portal.reading.errors import Unreadable, quoted

MOST_ATTACHMENTS = 50
# Removed files are kept, and count.
MOST_ATTACHED_BYTES = 2 << 30


@dataclass(frozen=True)
class Edit:
    field: str
    value: object
    # The value that the editor was looking at. If it has changed since, this edit is a conflict.
    seen: str | None = None


@dataclass(frozen=True)
class Change:
    field: str
    label: str
    old: str
    new: str
    typed: str = ""  # the sum that gave the new value


@dataclass
class Outcome:
    draft: Draft
    changes: list[Change] = field(default_factory=list)
    # By field: why the value could not be read.
    problems: dict[str, str] = field(default_factory=dict)
    # By field: the value that someone else saved first.
    conflicts: dict[str, str] = field(default_factory=dict)


class BadEdits(Refused):
    def __init__(self, problems: Mapping[str, str]) -> None:
        self.by_field = dict(problems)
        self.problems = [f"{name}: {text}" for name, text in problems.items()]
        super().__init__("\n".join(self.problems))


def preview(draft: Draft, edits: Iterable[Edit]) -> Outcome:
    """What the edits would change. Nothing is written."""
    outcome = Outcome(draft)
    for name, edit in {edit.field: edit for edit in edits}.items():
        cell = draft.fields.get(name)
        if cell is None:
            nearest = get_close_matches(name[:100], draft.fields, 1)
            advice = f" Did you mean {nearest[0]}?" if nearest else ""
            if name in fields_of(draft.rulebook):
                advice = " The plan's statements give its audited figures."
            outcome.problems[name] = f"This filing has no field {quoted(name)}.{advice}"
            continue
        try:
            new = cell.read(edit.value)
        except Unreadable as error:
            outcome.problems[name] = str(error)
            continue
        old = draft.value(name)
        if new == old:
            continue
        if edit.seen is not None and edit.seen != old:
            outcome.conflicts[name] = old
        else:
            typed = str(edit.value).strip() if cell.is_sum(edit.value) else ""
            outcome.changes.append(Change(name, cell.label, old, new, typed))
    return outcome


@transaction.atomic
def save_each(filing_id: int, edits: Iterable[Edit], *, by: User, source: str = "") -> Outcome:
    """Save every edit that can be saved, and report the rest: for someone typing."""
    filing = editable(filing_id, by)
    outcome = preview(Draft(filing), edits)
    _write(outcome, by, source)
    return outcome


@transaction.atomic
def save_all(
    filing_id: int,
    values: Mapping[str, object],
    *,
    by: User,
    seen_revision: int | None = None,
    source: str = "",
) -> Outcome:
    """Save all of the values or none. `source` finishes the event's text: "from claims.xlsx"."""
    filing = editable(filing_id, by)
    if seen_revision is not None and seen_revision != filing.revision:
        raise Stale("The filing has changed since you looked at it. Look again, then repeat this.")
    outcome = preview(Draft(filing), (Edit(name, value) for name, value in values.items()))
    if outcome.problems:
        raise BadEdits(outcome.problems)
    _write(outcome, by, source)
    return outcome


@transaction.atomic
def zero_the_rest(filing_id: int, section: str, *, by: User) -> Outcome:
    """Set the section's blank, applicable money lines to 0."""
    draft = Draft(editable(filing_id, by))
    lines = [x for x in draft.rulebook.lines if x.part == section and x.applicable]
    names = [
        f"line.{line.key}.{column}"
        for line in lines
        for column in ("amount", "other_months")
        if line.kind == "money"
    ]
    blank = [name for name in names if name in draft.fields and not draft.value(name)]
    outcome = preview(draft, (Edit(name, "0") for name in blank))
    _write(outcome, by, "by setting the rest of a section to 0")
    return outcome


def attach(filing_id: int, upload: UploadedFile, kind: str, *, by: User) -> Attachment:
    # Checked twice: a slow upload to storage must not hold the lock.
    workflow.require(Move.EDIT, Filing.objects.with_parties().get(pk=filing_id), by)
    stored = files.store_upload("attachments", upload)
    try:
        attachment = _attach_stored(filing_id, stored, kind, by)
    except Refused:
        default_storage.delete(stored["path"])
        raise
    if attachment.path != stored["path"]:
        default_storage.delete(stored["path"])
    return attachment


@transaction.atomic
def _attach_stored(filing_id: int, stored: dict[str, Any], kind: str, by: User) -> Attachment:
    filing = editable(filing_id, by)
    present = filing.attachments.filter(removed=False)
    if twin := present.filter(sha256=stored["sha256"], kind=kind).first():
        return twin
    if present.count() >= MOST_ATTACHMENTS:
        raise Refused(f"A filing holds at most {MOST_ATTACHMENTS} files. Remove one first.")
    if (
        stored["size"] + sum(filing.attachments.values_list("size", flat=True))
        > MOST_ATTACHED_BYTES
    ):
        raise Refused(
            "A filing's files, with those removed, can come to 2 GB. This would pass that."
        )
    attachment = filing.attachments.create(kind=kind, uploaded_by=by, **stored)
    change = Change("attachments", "Attachment", "", attachment.name)
    _record(filing, [change], by, f"Attached {attachment.name}")
    return attachment


@transaction.atomic
def detach(filing_id: int, attachment_id: int, *, by: User) -> None:
    filing = editable(filing_id, by)
    attachment = filing.attachments.filter(pk=attachment_id, removed=False).first()
    if attachment is None:
        return
    attachment.removed = True
    attachment.save(update_fields=["removed"])
    change = Change("attachments", "Attachment", attachment.name, "")
    _record(filing, [change], by, f"Removed {attachment.name}")


@transaction.atomic
def mark_opened(filing: Filing, section: str) -> None:
    """Note that a section has been looked at. This is no edit, and voids nothing."""
    if section not in filing.opened_sections:
        row = Filing.objects.locked(filing.pk)
        filing.opened_sections = row.opened_sections = sorted({*row.opened_sections, section})
        row.save(update_fields=["opened_sections"])


def edits_since(filing: Filing, revision: int) -> Iterator[tuple[Event, Change]]:
    """Newest first."""
    history = Event.objects.filter(chain=events.chain_key(filing), action="filing.edit")
    for event in history.order_by("-sequence")[: max(filing.revision - revision, 0)]:
        for change in event.data["changes"]:
            yield event, Change(**change)


def net_changes_since(draft: Draft, revision: int) -> list[Change]:
    """Each field once, from what it held at that revision to what it holds now, for reading."""
    net: dict[str, Change] = {}
    attached = []
    for _, change in reversed(list(edits_since(draft.filing, revision))):
        cell = draft.fields.get(change.field)
        if cell is None or cell.kind == "table":
            attached.append(change)
            continue
        old = net[change.field].old if change.field in net else cell.show(change.old)
        net[change.field] = Change(change.field, change.label, old, cell.show(change.new))
    return [change for change in net.values() if change.old != change.new] + attached


def fields_changed_since(draft: Draft, revision: int) -> set[str]:
    """A change to any cell of a schedule is a change to that schedule."""
    return {table_holding(change.field) for change in net_changes_since(draft, revision)}


def set_exhibit(filing: Filing, name: str, entry: Any, *, by: User, summary: str) -> None:
    """Note a change to an exhibit of a filing that `editable` locked. None takes it away."""
    if entry is None:
        filing.exhibits.pop(name, None)
    else:
        filing.exhibits[name] = snapshots.as_stored(entry)
    _record(filing, [Change(f"exhibit.{name}", EXHIBITS[name].title, "", summary)], by, summary)


def note_change(filing: Filing, label: str, *, by: User, summary: str) -> None:
    """Note a change, to a filing that `editable` locked, in something that it signs."""
    _record(filing, [Change(label.lower(), label, "", summary)], by, summary)


def editable(filing_id: int, by: User) -> Filing:
    """Lock a filing that this user may edit now."""
    filing = Filing.objects.locked(filing_id)
    workflow.require(Move.EDIT, filing, by)
    return filing


def _write(outcome: Outcome, by: User, source: str) -> None:
    changes = outcome.changes
    if not changes:
        return
    outcome.draft.write({change.field: change.new for change in changes})
    what = changes[0].label if len(changes) == 1 else f"{len(changes)} entries"
    # The history has a schedule's size and totals. Each version keeps its rows.
    cells = [outcome.draft.fields[change.field] for change in changes]
    changes = [
        replace(change, old=cell.show(change.old), new=cell.show(change.new))
        if cell.columns
        else change
        for change, cell in zip(changes, cells, strict=True)
    ]
    _record(outcome.draft.filing, changes, by, f"Changed {what} {source}".strip())


def _record(filing: Filing, changes: list[Change], by: User, summary: str) -> None:
    filing.revision += 1
    data: dict[str, Any] = {"revision": filing.revision, "changes": changes}
    if filing.state == State.AWAITING_ATTESTATION:
        current = filing.signatures.filter(status=Signature.Status.CURRENT)
        if current.update(status=Signature.Status.VOID):
            summary += "; this voided the signature"
    workflow.apply(Move.EDIT, filing, by, summary, data)
