"""The audit trail. An action records its event in the same transaction as its change."""

from typing import Any, Protocol

import msgspec
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from portal import prepared
from portal.models import Chain, Event, User
from portal.roles import Audience, Scope

_LOCKED_END = prepared.Prepared(Chain.objects.select_for_update().values_list("length", "head"))


class Subject(Protocol):
    pk: Any


def chain_key(subject: Subject) -> str:
    """`mlr.filing:12`: also how a job names its subject."""
    return f"{subject._meta.label_lower}:{subject.pk}"  # type: ignore[attr-defined]


def record(
    subject: Subject,
    action: str,
    summary: str,
    *,
    by: User | None,
    data: dict[str, Any] | None = None,
    audience: Audience | None = None,
    scope: Scope | None = None,
) -> Event:
    """Append to the subject's chain. `by` is None for what the portal does by itself.

    The event is seen by those who see the subject, unless `audience` or `scope` says otherwise.
    `data` may hold Decimals and dates, but no floats: databases rewrite those.
    """
    whose: Scope = scope or getattr(subject, "scope", Scope(None))
    key = chain_key(subject)
    with transaction.atomic(savepoint=False):
        length, head = _end_of(key)
        event = Event(
            chain=key,
            sequence=length + 1,
            at=timezone.now(),
            agency_id=whose.agency_id,
            plan_id=whose.plan_id,
            audience=str(audience or whose.audience),
            actor_id=by.pk if by else None,
            actor_name=str(by) if by else "The portal",
            action=action,
            summary=summary,
            data=msgspec.json.decode(msgspec.json.encode(data or {}, enc_hook=str)),
            previous_hash=head,
        )
        event.hash = event.expected_hash()
        prepared.insert(event)
        prepared.update(Chain, {"key": key}, {"length": event.sequence, "head": event.hash})
    return event


def _end_of(key: str) -> tuple[int, str]:
    """Locks the chain, and gives its length and its last hash."""
    if found := _LOCKED_END.all(key):
        return found[0]
    chain, _ = Chain.objects.select_for_update().get_or_create(key=key)
    return chain.length, chain.head


def visible_events(subject: Subject, scope: Scope, user: User) -> QuerySet[Event]:
    """The subject's events that this user may read, newest first."""
    audiences = [audience for audience in Audience if user.roles_in(scope.only(audience))]
    return Event.objects.filter(chain=chain_key(subject), audience__in=audiences).order_by(
        "-sequence"
    )
