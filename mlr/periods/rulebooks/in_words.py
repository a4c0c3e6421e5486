"""A rulebook in words, for people who will never open its file."""

from dataclasses import dataclass

from msgspec.structs import asdict

from mlr.engine import PART_LABELS, Line, Rulebook
from mlr.engine.calculation import cap_in_words
from mlr.engine.schema import CredibilityTable, Schedule, Settlement, Weights
from mlr.engine.settlements import band_labels, bands_in_order
from mlr.engine.terms import CREDIBILITY_TABLES
from mlr.filings.presentation import plain

Facts = dict[str, str]
COLUMN_KINDS = {
    "text": "Text",
    "money": "Dollars",
    "date": "A date",
    "flag": "Yes or no",
    "choice": "A choice",
}


@dataclass(frozen=True)
class Rule:
    key: str
    label: str
    facts: Facts


@dataclass(frozen=True)
class Explained:
    line: Line
    treatment: str


def parts_of(rulebook: Rulebook) -> list[tuple[str, list[Explained]]]:
    return [
        (label, [Explained(line, treatment_of(rulebook, line)) for line in lines])
        for part, label in PART_LABELS.items()
        if (lines := rulebook.lines_in(part))
    ]


def credibility_of(rulebook: Rulebook) -> list[tuple[str, CredibilityTable]]:
    tables = asdict(rulebook.form.credibility)
    return [(label, tables[name]) for name, label in CREDIBILITY_TABLES.items()]


def treatment_of(rulebook: Rulebook, line: Line, with_refs: bool = True) -> str:
    if line.kind != "money":
        return {"count": "A count.", "percent": "A percentage.", "flag": "Yes or no."}[line.kind]
    form, words = rulebook.form, []
    if form.community_benefit and line.key == form.community_benefit.line:
        words.append("Counts for a tax-exempt plan, up to its cap.")
    elif not line.counts:
        words.append("Does not count.")
    else:
        words.append("Adds." if line.sign == 1 else "Subtracts.")
    if form.fraud_offset and line.key == form.fraud_offset.expense:
        words.append("It offsets fraud recoveries, up to their amount.")
    if line.cap:
        words.append(f"At most {cap_in_words(rulebook, line.cap)}.")
    if line.key in rulebook.computed:
        return " ".join([*words, f"Computed from “{rulebook.computed[line.key]}”."])
    if line.parent:
        start = "yes" if line.in_parent else "no"
        parent = rulebook.parent_label(line) if with_refs else form.parents[line.parent].label
        words.append(f"Asks if it is already inside {parent} (starts as {start}).")
    if line.signed:
        words.append("May be negative.")
    if not line.applicable:
        words.append("Shown, but not used by this state.")
    return " ".join(words)


def sum_in_words(rulebook: Rulebook, weights: Weights) -> str:
    """As in: Premium revenue − Incurred claims + 0.5 × Patient safety."""
    terms = [
        f"{'−' if by < 0 else '+'} {'' if abs(by) == 1 else f'{plain(abs(by))} × '}"
        + rulebook.label_of(name)
        for name, by in weights.items()
    ]
    return " ".join(terms).removeprefix("+ ")


def settlement_facts(rulebook: Rulebook, rule: Settlement) -> Facts:
    bands = [
        f"{label}: {'the state' if band.share < 0 else 'the plan'} pays {plain(abs(band.share))}%."
        for band, label in zip(bands_in_order(rule), band_labels(rule), strict=True)
    ]
    facts = {
        "Amount": sum_in_words(rulebook, rule.amount),
        "As a percent of": sum_in_words(rulebook, rule.base),
        "Bands": " ".join(bands),
        "Credibility": "Added, and a non-credible plan owes nothing" if rule.credibility else "",
        "Years pooled": str(rule.years) if rule.years > 1 else "",
        "Goes into the line": rulebook.label_of(rule.feeds) if rule.feeds else "",
        "Basis": rule.cite,
    }
    return {name: words for name, words in facts.items() if words}


def schedule_facts(rulebook: Rulebook, schedule: Schedule) -> Facts:
    facts = {"Help": schedule.help, "Basis": schedule.cite}
    for column in schedule.columns:
        words = [COLUMN_KINDS[column.kind] + ("." if column.required else ", optional.")]
        if column.choices:
            words.append(f"One of: {'; '.join(choice.label for choice in column.choices)}.")
        if column.line:
            words.append(f"Totals to “{rulebook.label_of(column.line)}”.")
        elif column.by:
            words.append("Totals to the line that each row's choice names.")
        if column.if_no:
            words.append(f"Warns on No: {column.if_no}")
        facts[f"Column “{column.label}”"] = " ".join(words)
    return {name: words for name, words in facts.items() if words}


def rules_of(rulebook: Rulebook) -> dict[str, list[Rule]]:
    """Its settlements, own reconciliation rows and schedules, by the name of their table."""
    return {
        "settlement": [
            Rule(each.key, each.label, settlement_facts(rulebook, each))
            for each in rulebook.settlements
        ],
        "reconcile": [
            Rule(row.key, row.label, {"Reported": sum_in_words(rulebook, row.reported)})
            for row in rulebook.form.reconciliation_rows
        ],
        "schedule": [
            Rule(key, each.label, schedule_facts(rulebook, each))
            for key, each in rulebook.schedules.items()
        ],
    }
