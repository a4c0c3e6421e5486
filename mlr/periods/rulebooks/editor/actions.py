from django.db import transaction
from django.shortcuts import get_object_or_404
from django.utils import timezone

from mlr.engine import Rulebook, builtin_names
from mlr.engine.differences import differences
from mlr.engine.inheritance import tables_of
from mlr.engine.loading import as_toml, rulebook_of
from mlr.models import RulebookDraft, UploadedRulebook
from mlr.periods.actions.opening import lock_as_admin
from mlr.periods.rulebooks.actions import MOST_RULEBOOKS, keep
from mlr.periods.rulebooks.available import parent_of
from mlr.periods.rulebooks.editor.keys import new_key
from portal import events
from portal.errors import Refused, Stale
from portal.models import Agency, User


@transaction.atomic
def start(agency: Agency, parent: Rulebook, title: str, *, by: User) -> RulebookDraft:
    """A new rulebook, the same as its parent so far."""
    lock_as_admin(agency.pk, by)
    taken = {*builtin_names(), "new"}
    for rows in (agency.rulebooks, agency.rulebook_drafts):
        taken.update(rows.values_list("name", flat=True))
    name = new_key(title, taken, joint="-")
    rulebook = rulebook_of(
        tables_of(parent.form) | {"name": name, "title": title, "description": ""}
    )
    return _new_draft(agency, rulebook, parent, by)


@transaction.atomic
def reopen(row: UploadedRulebook, rulebook: Rulebook, *, by: User) -> RulebookDraft:
    """The draft that will take the place of one of the agency's own."""
    lock_as_admin(row.agency_id, by)
    waiting = row.agency.rulebook_drafts.filter(name=row.name).first()
    return waiting or _new_draft(row.agency, rulebook, parent_of(row), by)


def _new_draft(agency: Agency, rulebook: Rulebook, parent: Rulebook, by: User) -> RulebookDraft:
    if agency.rulebook_drafts.count() >= MOST_RULEBOOKS:
        raise Refused(f"An agency can keep {MOST_RULEBOOKS} drafts. Discard one first.")
    events.record(agency, "rulebook.drafted", f"Started a draft of {rulebook.name}", by=by)
    return agency.rulebook_drafts.create(
        name=rulebook.name, source=rulebook.source, parent_source=parent.source, changed_by=by
    )


@transaction.atomic
def save(draft: RulebookDraft, rulebook: Rulebook, *, seen_revision: int, by: User) -> None:
    draft = _locked(draft, seen_revision, by)
    if rulebook.form != draft.rulebook.form:
        draft.source, draft.revision = rulebook.source, draft.revision + 1
        draft.changed_by, draft.changed_at = by, timezone.now()
        draft.save()


@transaction.atomic
def publish(draft: RulebookDraft, *, seen_revision: int, by: User) -> UploadedRulebook:
    """Periods can then choose it. Those that exist keep their own copy."""
    draft = _locked(draft, seen_revision, by)
    row = keep(draft.agency, draft.rulebook, written_form(draft), "Published", by=by)
    draft.delete()
    return row


@transaction.atomic
def discard(draft: RulebookDraft, *, seen_revision: int, by: User) -> None:
    _locked(draft, seen_revision, by).delete()
    events.record(draft.agency, "rulebook.discarded", f"Discarded a draft of {draft.name}", by=by)


def written_form(draft: RulebookDraft) -> str:
    return as_toml(differences(draft.parent.form, draft.rulebook.form))


def _locked(draft: RulebookDraft, seen_revision: int, by: User) -> RulebookDraft:
    lock_as_admin(draft.agency_id, by)
    draft = get_object_or_404(RulebookDraft, pk=draft.pk)
    if draft.revision != seen_revision:
        raise Stale(
            f"{draft.changed_by} changed this draft after you opened the page, so nothing was "
            "done. Look at its differences in another tab, then repeat this."
        )
    return draft
