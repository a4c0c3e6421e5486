"""How the plan's other filings use the same statements."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from mlr.engine import Rulebook
from mlr.filings.bridge_entries.stored import StoredBridge, applied, has_begun
from mlr.models.filings import WITH_THE_PLAN
from reconciliation.bridge import Statement, overlapping
from reconciliation.spans import Span

# Read by the one query that a save makes for the plan's other filings.
COLUMNS = ("state", "bridge", "opened_sections", "revision", "texts__nil_reason", "period__end")


def other_uses(
    others: Iterable[dict[str, Any]], used: Sequence[Statement], rulebook: Rulebook
) -> Iterator[Statement]:
    for other in others if used else ():
        if other["period__interim"]:
            continue
        stored = StoredBridge.read(other["bridge"])
        if other["state"] not in WITH_THE_PLAN:
            yield from stored.submitted
        elif not other["texts__nil_reason"] and has_begun(
            stored, other["opened_sections"], other["revision"]
        ):
            period = Span(other["period__start"], other["period__end"])
            shared = overlapping(used, period)
            yield from applied(stored, shared, period, rulebook.rows).statements
