"""Keeping a plan's ledgers and its account map. Neither changes a filing until it is applied."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import msgspec
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import PROTECT
from msgspec.structs import replace

from portal import access, events, files
from portal.errors import Refused, Stale
from portal.files.kinds import file_models
from portal.models import Plan, User
from portal.reading.errors import Unreadable, quoted
from portal.roles import PLAN_ROLES
from reconciliation.ledgers.models import Ledger, PlanMap
from reconciliation.trial_balance.account_map import Shares, require_few
from reconciliation.trial_balance.model import Note, Options, Question, TrialBalance
from reconciliation.trial_balance.months import in_words

MOST_UNUSED = 20
# What reading came to. None is a reading that is left to a job.
Reading = TrialBalance | Unreadable | None


def lock(plan: Plan, by: User) -> PlanMap:
    """Every change to a plan's ledgers or map takes this lock, and so does applying them."""
    access.require(by, plan.scope, PLAN_ROLES)
    PlanMap.objects.get_or_create(plan=plan)
    return PlanMap.objects.select_for_update().get(plan=plan)


def store(data: bytes, name: str) -> dict[str, Any]:
    return files.store("ledgers", data, name, "application/octet-stream")


@transaction.atomic
def add(
    plan: Plan, stored: dict[str, Any], options: Options, reading: Reading, *, by: User
) -> Ledger:
    """`stored` is what `store` gave. Of the ledgers that no filing uses, the oldest make room."""
    lock(plan, by)
    ledger = Ledger(
        plan=plan, uploaded_by=by, stored_options=msgspec.to_builtins(options), **stored
    )
    record_reading(ledger, reading)
    events.record(ledger, "ledger.uploaded", f"Uploaded {ledger.name}", by=by)
    unused = [each for each in plan.ledgers.listed() if not is_used(each)]
    for old in unused[MOST_UNUSED:]:
        _delete(old)
    return ledger


def record_reading(ledger: Ledger, reading: Reading) -> None:
    ledger.revision += 1
    ledger.packed, ledger.accounts, ledger.months = None, 0, []
    ledger.problems, ledger.proposals, ledger.state = [], {}, Ledger.State.READING
    if isinstance(reading, TrialBalance):
        ledger.state, ledger.packed = Ledger.State.READY, reading.packed()
        ledger.accounts, ledger.months = len(reading.accounts), reading.months
        ledger.balance = reading
    elif reading is not None:
        is_unclear = isinstance(reading, Question)
        ledger.state = Ledger.State.UNCLEAR if is_unclear else Ledger.State.FAILED
        ledger.problems = reading.problems
    if isinstance(reading, TrialBalance | Question):
        ledger.stored_outline = msgspec.to_builtins(reading.outline, str_keys=True)
    ledger.save()


@transaction.atomic
def read_again(ledger: Ledger, options: Options, reading: Reading, *, by: User) -> Ledger:
    ledger = _changeable(ledger, by)
    ledger.stored_options, ledger.joined = msgspec.to_builtins(options), []
    record_reading(ledger, reading)
    events.record(ledger, "ledger.read", f"Changed how {ledger.name} is read", by=by)
    return ledger


@transaction.atomic
def join(ledger: Ledger, other: Ledger, *, by: User) -> Ledger:
    """Add the months that only the other has, as where each year is a file."""
    if other.plan_id != ledger.plan_id or not (ledger.is_ready and other.is_ready):
        raise Refused("Both files must be this plan's, and read.")
    if not (added := {*other.months} - {*ledger.months}):
        return ledger
    whole = ledger.balance.continued_by(other.balance)
    notes = [Note("used", f"{in_words(added)}: from {quoted(other.name, 80)}.")]
    notes += [
        Note(n.kind, f"{other.name}: {n.text}") for n in other.balance.notes if n.kind != "used"
    ]
    ledger = _changeable(ledger, by)
    ledger.joined = [*ledger.joined, other.name, *other.joined]
    record_reading(ledger, replace(whole, notes=(*whole.notes, *notes)))
    events.record(ledger, "ledger.joined", f"Added the months of {other.name}", by=by)
    return ledger


def _changeable(seen: Ledger, by: User) -> Ledger:
    """What a filing was filled from never changes under it, so a ledger in use is copied."""
    lock(seen.plan, by)
    ledger = Ledger.objects.filter(pk=seen.pk, revision=seen.revision).first()
    if ledger is None:
        raise Stale("Someone else has just changed this ledger. Look at it again.")
    if is_used(ledger):
        ledger.pk, ledger._state.adding = None, True
    return ledger


def is_used(ledger: Ledger) -> bool:
    """By a filing: whatever protects it from deletion."""
    links: Any = Ledger._meta.related_objects
    return any(
        link.related_model._base_manager.filter(**{link.field.name: ledger.pk}).exists()
        for link in links
        if link.on_delete is PROTECT
    )


@transaction.atomic
def remove(ledger: Ledger, *, by: User) -> None:
    lock(ledger.plan, by)
    if is_used(ledger):
        raise Refused(f"A filing was filled from {ledger.name}, so it is kept.")
    events.record(ledger, "ledger.removed", f"Removed {ledger.name}", by=by)
    _delete(ledger)


def _delete(ledger: Ledger) -> None:
    ledger.delete()
    discard_file(ledger.path)


def discard_file(path: str) -> None:
    """Unless another row has it too."""
    if not any(model._base_manager.filter(path=path).exists() for model in file_models()):
        transaction.on_commit(partial(default_storage.delete, path), robust=True)


@transaction.atomic
def set_rules(
    plan: Plan, changes: Mapping[str, Shares | None], *, by: User, replace_all: bool = False
) -> int:
    """None takes a rule away. Gives how many rules changed."""
    kept = lock(plan, by)
    merged = ({} if replace_all else kept.rules) | dict(changes)
    rules = {pattern: shares for pattern, shares in merged.items() if shares}
    require_few(rules)
    changed = sorted(p for p in rules.keys() | kept.rules if rules.get(p) != kept.rules.get(p))
    if changed:
        # A large change is recorded by its size. Each filing keeps the rules that it was filled by.
        data = {p: {"old": kept.rules.get(p), "new": rules.get(p)} for p in changed[:200]}
        kept.stored_rules, kept.revision = msgspec.to_builtins(rules), kept.revision + 1
        kept.save()
        summary = f"Changed {len(changed):,} rule{'s' * (len(changed) > 1)} of the account map"
        events.record(kept, "ledger.mapped", summary, by=by, data={"rules": data})
    return len(changed)
