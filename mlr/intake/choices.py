"""Reading one of a few choices from a cell, by its key or its label."""

from collections.abc import Mapping

from portal.reading.errors import Unreadable, quoted
from portal.reading.grid import Cell
from portal.reading.tables import plain_words
from reconciliation.item_kinds import KINDS, RECLASSIFICATION

# Auditors' other words for an opinion.
_ALSO_CALLED = {"unqualified": "unmodified", "clean": "unmodified", "disclaimer": "disclaimed"}


def read_choice(cell: Cell, choices: Mapping[str, str]) -> str:
    """Its key, or "" for a blank."""
    keys = {plain_words(name): key for key, label in choices.items() for name in (key, label)}
    keys |= {word: key for word, key in _ALSO_CALLED.items() if key in choices}
    if (text := cell.text()) and plain_words(text) not in keys:
        raise Unreadable(f"{quoted(text)} is not one of: {'; '.join(choices.values())}.")
    return keys[plain_words(text)] if text else ""


def read_item_kind(
    kind: Cell, other_row: Cell, *, row: str, labels: Mapping[str, str]
) -> tuple[str, str]:
    other = read_choice(other_row, {key: label for key, label in labels.items() if key != row})
    found = read_choice(kind, KINDS) or (RECLASSIFICATION if other else "")
    if other and found != RECLASSIFICATION:
        raise Unreadable("Only a reclassification names another row.")
    return found, other
