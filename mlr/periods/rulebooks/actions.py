"""A state's own rulebooks. A period holds its own copy, so neither action reaches one."""

import hashlib
from collections.abc import Callable
from functools import partial

from django.db import transaction
from django.utils import timezone

from mlr.engine import Rulebook, RulebookError, builtin_names, load_rulebook
from mlr.engine.loading import read_tables, resolve_rulebook
from mlr.models import UploadedRulebook
from mlr.periods.actions.opening import lock_as_admin
from mlr.periods.rulebooks.available import rulebook_named
from portal import events
from portal.errors import Refused
from portal.models import Agency, User
from portal.reading import containers
from portal.reading.errors import BadCells, Unreadable
from portal.reading.limits import MEGABYTE, Limits
from portal.reading.tables import Source, read_bytes

LIMITS = Limits(file_bytes=MEGABYTE)
MOST_RULEBOOKS = 100


def read_rulebook(source: Source) -> Rulebook:
    """Raises Unreadable, with every fault that was found."""
    return _resolved(_text_of(source), load_rulebook)


def _text_of(source: Source) -> str:
    data = read_bytes(source, LIMITS)
    if (kind := containers.kind_of(data, LIMITS)) != "text":
        raise Unreadable(
            f"This file is {containers.DESCRIPTIONS[kind]}. A rulebook is a plain text file in "
            "TOML: download one, and edit it in a text editor."
        )
    return containers.decode(data).replace("\r\n", "\n").replace("\r", "\n")


def _resolved(text: str, find: Callable[[str], Rulebook]) -> Rulebook:
    try:
        return resolve_rulebook(text, find)
    except RulebookError as error:
        raise BadCells(error.problems) from error


@transaction.atomic
def upload(agency: Agency, source: Source, *, by: User) -> UploadedRulebook:
    """Takes the place of the agency's rulebook of the same name."""
    text = _text_of(source)
    rulebook = _resolved(text, partial(rulebook_named, agency))
    lock_as_admin(agency.pk, by)
    if rulebook.name in builtin_names():
        raise Refused(
            f"“{rulebook.name}” is the name of a built-in rulebook. Change `name` at the top of "
            "the file."
        )
    written = text if "extends" in read_tables(text) else ""
    return keep(agency, rulebook, written, "Uploaded", by=by)


def keep(
    agency: Agency, rulebook: Rulebook, written: str, verb: str, *, by: User
) -> UploadedRulebook:
    """Call this under the agency's lock."""
    if agency.rulebooks.exclude(name=rulebook.name).count() >= MOST_RULEBOOKS:
        raise Refused(f"An agency can keep {MOST_RULEBOOKS} rulebooks. Remove one first.")
    fields = {
        "title": rulebook.title,
        "source": rulebook.source,
        "written": written,
        "uploaded_by": by,
        "uploaded_at": timezone.now(),
    }
    row, _ = agency.rulebooks.update_or_create(name=rulebook.name, defaults=fields)
    data = {"sha256": hashlib.sha256(rulebook.source.encode()).hexdigest()}
    events.record(agency, "rulebook.uploaded", f"{verb} {row.name}", by=by, data=data)
    return row


@transaction.atomic
def remove(agency: Agency, name: str, *, by: User) -> None:
    lock_as_admin(agency.pk, by)
    if agency.rulebooks.filter(name=name).delete()[0]:
        events.record(agency, "rulebook.removed", f"Removed {name}", by=by)
