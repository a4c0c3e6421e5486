"""Many changes at once, all or none. A preview does the real work and then undoes it."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from django.db import transaction
from django.template.defaultfilters import pluralize

from mlr.periods.actions.opening import lock_as_admin
from portal import events
from portal.errors import Refused, Stale
from portal.models import Agency, Plan, User
from portal.reading.errors import Problems


class Change(NamedTuple):
    plan: str
    verb: str
    what: str
    details: tuple[str, ...]


@dataclass
class Outcome:
    changes: list[Change] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    problems: Problems = field(default_factory=Problems)

    def add(self, plan: Plan, verb: str, what: str, details: Sequence[str] = ()) -> None:
        self.changes.append(Change(str(plan), verb, what, tuple(details)))

    def note(self, words: str) -> None:
        self.notes.append(words)

    @contextmanager
    def at(self, where: str) -> Iterator[None]:
        """Note a refusal, and carry on after the block."""
        try:
            yield
        except Refused as refusal:
            self.problems.add(where, str(refusal))

    @property
    def by_plan(self) -> dict[str, list[Change]]:
        found: dict[str, list[Change]] = {}
        for change in self.changes:
            found.setdefault(change.plan, []).append(change)
        return found

    @property
    def digest(self) -> str:
        return hashlib.sha256(repr(self.changes).encode()).hexdigest()

    @property
    def extent(self) -> str:
        changes, plans = len(self.changes), len(self.by_plan)
        return f"{changes:,} change{pluralize(changes)} to {plans:,} plan{pluralize(plans)}"

    @property
    def summary(self) -> str:
        return f"Made {self.extent}." if self.changes else "All of it was already here."


Work = Callable[[Outcome, User], None]


@transaction.atomic
def preview(agency: Agency, work: Work, *, by: User, faults: Sequence[str] = ()) -> Outcome:
    """Raises `BadCells` with the reader's `faults` and the work's own."""
    outcome = _run(agency, work, by, faults)
    transaction.set_rollback(True)
    return outcome


@transaction.atomic
def carry_out(agency: Agency, work: Work, *, by: User, seen: str, source: str) -> Outcome:
    """`seen` is the preview's digest."""
    outcome = _run(agency, work, by, ())
    if outcome.changes:
        if outcome.digest != seen:
            raise Stale(
                "Something has changed since the preview, so nothing was loaded. Look again."
            )
        events.record(agency, "plans.loaded", f"Made {outcome.extent} from {source}", by=by)
    return outcome


def _run(agency: Agency, work: Work, by: User, faults: Sequence[str]) -> Outcome:
    lock_as_admin(agency.pk, by)
    outcome = Outcome()
    outcome.problems.found += faults
    work(outcome, by)
    outcome.problems.raise_if_any()
    return outcome
