"""What an upload would do to a draft."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from msgspec.structs import replace

from mlr.engine import Entry, Result, compute
from mlr.filings.actions import edits
from mlr.filings.drafts import Draft
from mlr.intake.ownership import require_own
from mlr.intake.workbook.applying import values_for
from mlr.intake.workbook.reading import WorkbookReader
from portal.reading.errors import BadCells
from portal.reading.grid import Sheet


@dataclass
class Proposal:
    draft: Draft
    changes: list[edits.Change]
    # The file's other values, for fields edited in the portal since it was downloaded.
    # They are applied only where chosen.
    contested: list[edits.Change] = field(default_factory=list)
    unmatched: Sequence[str] = ()

    @property
    def result_after(self) -> Result:
        draft = self.draft
        entries = dict(draft.figures.lines)
        for change in self.changes:
            match change.field.split("."):
                case ["line", key, "amount" | "in_parent" as column]:
                    number = draft.fields[change.field].number(change.new)
                    value = number if column == "amount" else bool(number)
                    entries[key] = replace(entries.get(key, Entry()), **{column: value})
        return compute(draft.rulebook, entries, draft.filing.terms, draft.figures.earlier)

    def shown(self, changes: list[edits.Change]) -> list[edits.Change]:
        fields = self.draft.fields
        return [
            edits.Change(c.field, c.label, fields[c.field].show(c.old), fields[c.field].show(c.new))
            for c in changes
        ]


def from_workbook(sheets: Sequence[Sheet], draft: Draft) -> Proposal:
    reader = WorkbookReader(sheets)
    heading = reader.heading()
    require_own(heading, draft.filing)
    values, notes = values_for(draft, reader.report(draft.rulebook))
    changes = changes_of(draft, values)
    edited = set()
    if (revision := heading.cover.revision).isdecimal() and len(revision) < 10:
        edited = edits.fields_changed_since(draft, int(revision))
    return Proposal(
        draft,
        [change for change in changes if change.field not in edited],
        [change for change in changes if change.field in edited],
        [*reader.unmatched, *notes],
    )


def changes_of(draft: Draft, values: dict[str, str]) -> list[edits.Change]:
    outcome = edits.preview(draft, (edits.Edit(name, value) for name, value in values.items()))
    if outcome.problems:
        raise BadCells(f"{draft.fields[n].label}: {text}" for n, text in outcome.problems.items())
    return outcome.changes
