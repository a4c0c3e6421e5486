"""How a draft differs from its parent, in words."""

from dataclasses import dataclass

from mlr.engine import PART_LABELS, Rulebook
from mlr.engine.differences import differences
from mlr.periods.rulebooks.in_words import Facts, Rule, credibility_of, rules_of, treatment_of
from mlr.periods.terms import described
from portal import figures

_TITLES = {
    "terms": "Terms",
    "line": "Lines",
    "settlement": "Settlements",
    "reconcile": "Reconciliation rows",
    "schedule": "Schedules",
    "topic": "Narrative",
    "other": "Other",
}


@dataclass(frozen=True)
class Difference:
    label: str
    state: str  # Added, Changed or Dropped
    facts: list[tuple[str, str, str]]  # what, in the parent, and in the draft


def differences_in_words(parent: Rulebook, draft: Rulebook) -> dict[str, list[Difference]]:
    moved = {x["key"] for x in differences(parent.form, draft.form).get("line", []) if "after" in x}
    old, new = _described(parent.dated(draft.dates), moved), _described(draft, moved)
    old["other"], new["other"] = _other(parent), _other(draft)
    found = {_TITLES[table]: _compared(old[table], new[table]) for table in _TITLES}
    return {title: rows for title, rows in found.items() if rows}


def _compared(old: list[Rule], new: list[Rule]) -> list[Difference]:
    was, kept, found = {rule.key: rule for rule in old}, {rule.key for rule in new}, []
    for rule in new:
        before: Facts = was[rule.key].facts if rule.key in was else {}
        facts = [
            (name, before.get(name, ""), rule.facts.get(name, ""))
            for name in rule.facts | before
            if before.get(name, "") != rule.facts.get(name, "")
        ]
        if rule.key in was and was[rule.key].label != rule.label:
            facts.insert(0, ("Name", was[rule.key].label, rule.label))
        if facts:
            found.append(Difference(rule.label, "Changed" if rule.key in was else "Added", facts))
    return found + [Difference(rule.label, "Dropped", []) for rule in old if rule.key not in kept]


def _described(rulebook: Rulebook, moved: set[str]) -> dict[str, list[Rule]]:
    lines = []
    for part, title in PART_LABELS.items():
        for place, line in enumerate(rulebook.lines_in(part), 1):
            facts = {
                "Number": line.ref,
                "Place": f"{title}, row {place}" if line.key in moved else title,
                "Subheading": line.group,
                "Treatment": treatment_of(rulebook, line, with_refs=False),
                "Help": line.help,
                "Basis": line.cite,
                "Ledgers call it": ", ".join(line.words),
            }
            lines.append(Rule(line.key, line.label, facts))
    return rules_of(rulebook) | {
        "terms": [Rule("", "Default terms", dict(described(rulebook.terms)))],
        "line": lines,
        "topic": [Rule(each.key, each.label, {"Help": each.help}) for each in rulebook.topics],
    }


def _other(rulebook: Rulebook) -> list[Rule]:
    form, dates = rulebook.form, rulebook.dates
    attestation = {
        "Wording": form.attestation.wording,
        "Signers": "; ".join(rulebook.officer_titles),
    }
    period = {
        "Dates": f"{dates.start} to {dates.end}, run-out {dates.run_out}, due {dates.due}",
        "Second column": "Yes" if form.other_months else "No",
    }
    rules = {
        "Fraud recoveries are offset by their cost": "Yes" if form.fraud_offset else "No",
        "Community benefit can count": "Yes" if form.community_benefit else "No",
        "Warnings that compare two lines": " ".join(pair.advice for pair in form.pairs),
    }
    for name in form.thresholds.__struct_fields__:
        rules[f"Warning at: {name.replace('_', ' ')}"] = figures.number(
            getattr(form.thresholds, name), 2
        )
    for name, table in credibility_of(rulebook):
        steps = zip(table.member_months, table.points, strict=True)
        rules[f"Credibility: {name}"] = "; ".join(f"{months:,}: {add}" for months, add in steps)
    return [
        Rule("attestation", "Attestation", attestation),
        Rule("period", "A new period", period),
        Rule("rules", "Federal rules and warnings", rules),
    ]
