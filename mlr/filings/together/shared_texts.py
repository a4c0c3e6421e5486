"""The texts that a plan would otherwise type again in each of its filings."""

from collections.abc import Sequence

from mlr.filings.drafts import Draft
from mlr.filings.together.progress import Progress


def texts_for(draft: Draft, source: Draft) -> dict[str, str]:
    """Preparer details and narrative that the source has and the draft lacks."""
    sections = {"preparer"} if draft.figures.nil_reason else {"preparer", "narrative"}
    # Half of one person's details must not complete another's.
    if draft.value("preparer.name") not in ("", source.value("preparer.name")):
        sections.remove("preparer")
    return {
        name: text
        for name, field in draft.fields.items()
        if field.section in sections and not draft.value(name) and (text := source.value(name))
    }


def takers(filings: Sequence[Progress]) -> list[Progress]:
    """A filing that is complete or exempt is left alone."""
    return [each for each in filings if each.is_unfinished]


def best_source(filings: Sequence[Progress]) -> Progress | None:
    """The filing that would fill the most blanks in the others."""
    wanting = takers(filings)

    def filled(source: Progress) -> int:
        return sum(len(texts_for(each.draft, source.draft)) for each in wanting)

    best = max(filings, key=filled)
    return best if filled(best) else None
