"""The texts that a plan would otherwise type again in each of its filings."""

from collections.abc import Sequence

from mlr.filings.drafts import Draft
from mlr.filings.together.progress import Progress

# Facts about the company, whichever the contract.
_TAX_STATUS = ("line.tax_exempt.amount", "line.premium_tax_rate.amount")


def texts_for(draft: Draft, source: Draft) -> dict[str, str]:
    """Preparer details, narrative and tax status that the source has and the draft lacks."""
    is_nil = bool(draft.figures.nil_reason)
    sections = {"preparer"} if is_nil else {"preparer", "narrative"}
    facts = () if is_nil else _TAX_STATUS
    # Half of one person's details must not complete another's.
    if draft.value("preparer.name") not in ("", source.value("preparer.name")):
        sections.remove("preparer")
    return {
        name: text
        for name, field in draft.fields.items()
        if (field.section in sections or name in facts)
        and not draft.value(name)
        and (text := source.value(name))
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
