"""What every form of the editor shares: it changes the draft's tables, and the engine judges."""

import re
from collections.abc import Iterable
from typing import Any

from django import forms

from mlr.engine import PART_LABELS, TOTAL_LABELS, Rulebook, RulebookError
from mlr.engine.inheritance import Tables, tables_of
from mlr.engine.loading import rulebook_of
from mlr.models import RulebookDraft
from mlr.periods.rulebooks.editor.keys import new_key
from portal.pages.forms import Form

Choices = list[tuple[str, Any]]
SPARE_ROWS = 2


class EditForm(Form):
    revision = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, draft: RulebookDraft, data: Any = None, **options: Any) -> None:
        self.draft, self.rulebook = draft, draft.rulebook
        self.seen_revision = draft.revision
        if data is not None:
            # The page that comes back is of the draft as it now stands.
            sent, data = data.get("revision", ""), data.copy()
            self.seen_revision = int(sent) if sent.isdecimal() and len(sent) < 10 else 0
            data["revision"] = draft.revision
        super().__init__(data, **options)
        self.initial["revision"] = draft.revision

    def apply(self, whole: Tables) -> None:
        """Make the form's change to the rulebook's tables."""

    def field_for(self, problem: str) -> str | None:
        name = getattr(problem, "field", "")
        return name if name in self.fields else None

    def edited(self) -> Rulebook | None:
        """The rulebook with the change made, or None with each fault at its field."""
        if not self.is_valid():
            return None
        whole = tables_of(self.rulebook.form)
        try:
            self.apply(whole)
            return rulebook_of(whole)
        except RulebookError as error:
            labels = _labels(tables_of(self.rulebook.form)) | _labels(whole)
            for problem in error.problems:
                self.add_error(self.field_for(problem), _with_labels(problem, labels))
        return None

    def fresh_key(self, label: str, whole: Tables, table: str) -> str:
        """Never one that the parent has, since that would be a change to the parent's entry."""
        entries = [*whole.get(table, []), *tables_of(self.draft.parent.form).get(table, [])]
        reserved = {*TOTAL_LABELS, "remittance", "net_gain", "audited_source"}
        return new_key(label, reserved | {entry["key"] for entry in entries})

    def count_rows(self, prefix: str, used: int, most: int) -> range:
        """The rows of a list of fields: those in use or sent, and some to spare."""
        pattern = re.compile(rf"{prefix}_(\d{{1,3}})_")
        sent = [int(match[1]) + 1 for name in self.data if (match := pattern.match(name))]
        wanted = max(sent, default=used + SPARE_ROWS) + SPARE_ROWS * ("more" in self.data)
        return range(min(wanted, most))


def choice_field(label: str, choices: Iterable[tuple[str, Any]], **options: Any) -> forms.Field:
    widget = forms.Select({"class": "form-select", "aria-label": label})
    options.setdefault("required", False)
    return forms.ChoiceField(label=label, choices=list(choices), widget=widget, **options)


def in_a_row(field: forms.Field) -> forms.Field:
    """A field that a table or a sentence shows without its label."""
    style = f"form-control {field.widget.attrs.get('class', '')}"
    field.widget.attrs |= {"class": style.strip(), "aria-label": field.label}
    return field


def money_lines(rulebook: Rulebook, but: Iterable[str] = ()) -> Choices:
    groups = {
        label: [
            (line.key, f"{line.ref} {line.label}")
            for line in rulebook.lines_in(part)
            if line.kind == "money" and line.key not in but
        ]
        for part, label in PART_LABELS.items()
    }
    return [(f"Lines: {label}", lines) for label, lines in groups.items() if lines]


def figure_choices(rulebook: Rulebook, blank: str, **more: str) -> Choices:
    totals = [*TOTAL_LABELS.items(), *more.items()]
    return [("", blank), ("Totals", totals), *money_lines(rulebook)]


def put(whole: Tables, table: str, entry: Tables) -> None:
    """In the place of the entry with its key, or last."""
    entries = whole.setdefault(table, [])
    keys = [each["key"] for each in entries]
    if entry["key"] in keys:
        entries[keys.index(entry["key"])] = entry
    else:
        entries.append(entry)


def _labels(whole: Tables) -> dict[str, str]:
    """By key. Where two tables share one, a line's label wins."""
    entries = [e for name in ("schedule", "settlement", "line") for e in whole.get(name, [])]
    return {entry["key"]: entry["label"] for entry in entries if entry.get("label")}


def _with_labels(problem: str, labels: dict[str, str]) -> str:
    """An admin knows a line by its label, not by its key."""
    labels = TOTAL_LABELS | labels
    text = re.sub(r"“(\w+)”", lambda match: f"“{labels.get(match[1], match[1])}”", problem)
    return re.sub(r"\w+(?= →)|(?<=→ )\w+", lambda match: labels.get(match[0], match[0]), text)
