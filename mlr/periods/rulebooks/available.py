"""The rulebooks that an agency can give a period: its own, then the built-in ones."""

from dataclasses import dataclass

from mlr.engine import builtin_names, load_rulebook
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
