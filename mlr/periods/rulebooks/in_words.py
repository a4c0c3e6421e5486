"""A rulebook in words, for people who will never open its file."""

from dataclasses import dataclass

from msgspec.structs import asdict

from mlr.engine import PART_LABELS, Line, Rulebook
from mlr.engine.terms import CREDIBILITY_TABLES


@dataclass(frozen=True)
class Explained:
    line: Line
    treatment: str


def parts_of(rulebook: Rulebook) -> list[tuple[str, list[Explained]]]:
    return [
        (label, [Explained(line, _treatment(rulebook, line)) for line in lines])
        for part, label in PART_LABELS.items()
        if (lines := rulebook.lines_in(part))
    ]


def credibility_of(rulebook: Rulebook) -> list[tuple[str, object]]:
    tables = asdict(rulebook.form.credibility)
    return [(label, tables[name]) for name, label in CREDIBILITY_TABLES.items()]


def _treatment(rulebook: Rulebook, line: Line) -> str:
    if line.kind != "money":
        return {"count": "A whole number.", "percent": "A percentage.", "flag": "Yes or no."}[
            line.kind
        ]
    form, words = rulebook.form, []
    if form.community_benefit and line.key == form.community_benefit.line:
        words.append("Counts for a tax-exempt plan, up to its cap.")
    elif not line.counts:
        words.append("Does not count.")
    else:
        words.append("Adds." if line.sign == 1 else "Subtracts.")
    if form.fraud_offset and line.key == form.fraud_offset.expense:
        words.append("It offsets fraud recoveries, up to their amount.")
    if line.parent:
        start = "yes" if line.in_parent else "no"
        words.append(
            f"Asks if it is already inside {rulebook.parent_label(line)} (starts as {start})."
        )
    if line.signed:
        words.append("May be negative.")
    if not line.applicable:
        words.append("Shown, but not used by this state.")
    return " ".join(words)
