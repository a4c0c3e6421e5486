"""Every model of stored files, and how each leads to its agency."""

from collections import deque
from functools import cache, reduce
from itertools import accumulate
from typing import Any

from django.apps import apps
from django.db.models import Model

from portal.models import Agency, Job, User
from portal.roles import Scope


def file_models() -> list[Any]:
    """The subclasses of StoredFile, known by an attribute because that class builds on this."""
    return [model for model in apps.get_models() if hasattr(model, "made_by_portal")]


@cache
def agency_lookup(model: type[Model]) -> str | None:
    """The shortest path of foreign keys to the agency, such as `filing__agency`."""
    # Who added a file, or which job read it, does not say whose it is.
    seen: set[Any] = {model, User, Job}
    paths: deque[tuple[Any, str]] = deque([(model, "")])
    while paths:
        current, prefix = paths.popleft()
        for field in sorted(current._meta.concrete_fields, key=lambda field: field.null):
            if field.related_model is Agency:
                return prefix + field.name
            if field.related_model and field.related_model not in seen and not field.null:
                seen.add(field.related_model)
                paths.append((field.related_model, f"{prefix}{field.name}__"))
    return None


def agency_of(file: Model) -> Agency | None:
    lookup = agency_lookup(type(file))
    return reduce(getattr, lookup.split("__"), file) if lookup else None  # type: ignore[return-value]


def scope_of(file: Model) -> Scope:
    """Its own, or that of the nearest thing that holds it."""
    lookup = agency_lookup(type(file))
    holders = accumulate(lookup.split("__") if lookup else [], getattr, initial=file)
    return next((holder.scope for holder in holders if hasattr(holder, "scope")), Scope(None))
