"""The rulebooks that an agency can give a period: its own, then the built-in ones."""

from dataclasses import dataclass

from mlr.engine import Rulebook, RulebookError, builtin_names, load_rulebook, parse_rulebook
from mlr.engine.loading import DEFAULT_RULEBOOK, read_tables
from mlr.models import UploadedRulebook
from portal.models import Agency


@dataclass(frozen=True)
class Shelved:
    name: str
    title: str
    source: str
    upload: UploadedRulebook | None = None


def shelf_of(agency: Agency) -> list[Shelved]:
    own = [Shelved(row.name, row.title, row.source, row) for row in agency.rulebooks.all()]
    builtin = map(load_rulebook, builtin_names())
    return own + [Shelved(book.name, book.title, book.source) for book in builtin]


def rulebook_named(agency: Agency, name: str) -> Rulebook:
    """Raises RulebookError, with the names that there are."""
    sources = {book.name: book.source for book in shelf_of(agency)}
    if name not in sources:
        raise RulebookError(f"There is no rulebook “{name}”. There are {', '.join(sources)}.")
    return parse_rulebook(sources[name])


def parent_of(row: UploadedRulebook) -> Rulebook:
    """The rulebook that it extends, as that now stands; the federal one if there is none."""
    try:
        return rulebook_named(row.agency, read_tables(row.written).get("extends", DEFAULT_RULEBOOK))
    except RulebookError:
        return load_rulebook(DEFAULT_RULEBOOK)
