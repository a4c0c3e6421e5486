"""Dropping, restoring and placing lines, with what must follow from each."""

from collections.abc import Collection

from mlr.engine import Rulebook
from mlr.engine.differences import differences
from mlr.engine.inheritance import Tables, drop, laid_over, tables_of, tidy_parents
from mlr.engine.schedules import lines_behind
from mlr.engine.validation import FIXED_LINES

DEFAULT_CITE = "The plan's contract with the state"
# By name: the words, the sign, and whether the line counts.
TREATMENTS = {
    "adds": ("Adds to its total", 1, True),
    "subtracts": ("Subtracts from its total", -1, True),
    "reported": ("Reported, but does not count", 1, False),
    "reported_less": ("A deduction that is reported, but does not count", -1, False),
}


def needed_lines(rulebook: Rulebook) -> dict[str, str]:
    """The lines that cannot be dropped as things stand, each with the reason."""
    users = [(f"the cap on “{x.label}”", [x.cap.of]) for x in rulebook.lines if x.cap]
    users += [(f"“{s.label}”", [*s.amount, *s.base, s.feeds or ""]) for s in rulebook.settlements]
    users += [(f"the row “{r.label}”", [*r.reported]) for r in rulebook.form.reconciliation_rows]
    users += [(f"the schedule “{s.label}”", lines_behind(s)) for s in rulebook.schedules.values()]
    needed = {key: f"Used by {user}" for user, keys in users for key in keys}
    federal = [*FIXED_LINES, *(key for each in rulebook.form.elements for key in each.lines)]
    return needed | dict.fromkeys(federal, "Always needed")


def drop_lines(whole: Tables, keys: Collection[str]) -> None:
    if keys:
        drop(whole, list(keys), [])
        tidy_parents(whole)
        _follow_community_benefit(whole)


def restore_line(whole: Tables, parent: Rulebook, rulebook: Rulebook, key: str) -> None:
    """With the rules that went when it was dropped."""
    written = differences(parent.form, rulebook.form)
    written["drop"] = [name for name in written.get("drop", []) if name != key]
    restored = laid_over(tables_of(parent.form), written, [])
    whole.clear()
    whole.update(restored)
    _follow_community_benefit(whole)


def _follow_community_benefit(whole: Tables) -> None:
    """Only that rule reads the tax status and the rate, so without it nobody is asked."""
    for line in whole["line"]:
        if line["key"] in ("tax_exempt", "premium_tax_rate"):
            line["applicable"] = "community_benefit" in whole


def add_last(whole: Tables, entry: Tables) -> None:
    """At the end of its part."""
    lines = whole["line"]
    places = [at for at, line in enumerate(lines, 1) if line["part"] == entry["part"]]
    lines.insert(places[-1] if places else len(lines), entry)


def move_line(whole: Tables, key: str, step: int) -> None:
    """One place up or down in its part. Past a subheading, it joins the next group first."""
    lines = whole["line"]
    here = next(at for at, line in enumerate(lines) if line["key"] == key)
    places = [at for at, line in enumerate(lines) if line["part"] == lines[here]["part"]]
    if 0 <= (wanted := places.index(here) + step) < len(places):
        there = places[wanted]
        if (group := lines[there].get("group", "")) != lines[here].get("group", ""):
            lines[here]["group"] = group
        else:
            lines[here], lines[there] = lines[there], lines[here]
