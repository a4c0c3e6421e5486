from typing import Any

from django import forms

from mlr.engine.inheritance import Tables
from mlr.engine.schema import Schedule, ScheduleColumn
from mlr.engine.state_validation import MOST_COLUMNS
from mlr.models import RulebookDraft
from mlr.periods.rulebooks.editor.edit_form import EditForm, choice_field, money_lines, put
from mlr.periods.rulebooks.editor.keys import new_key
from mlr.periods.rulebooks.in_words import COLUMN_KINDS
from portal.pages.forms import LineField
from portal.reading.tables import plain_words

BY_CHOICE = "*"
_PARTS = ("label", "kind", "line", "choices", "if_no", "optional")


class ScheduleForm(EditForm):
    label = LineField("Name")
    help = forms.CharField(
        label="Help for the plan",
        required=False,
        max_length=2_000,
        widget=forms.Textarea({"rows": 2}),
    )
    cite = LineField("Basis", required=False, help_text="The regulation or contract section.")

    def __init__(self, draft: RulebookDraft, schedule: Schedule, data: Any = None) -> None:
        initial = {name: getattr(schedule, name) for name in ("label", "help", "cite")}
        super().__init__(draft, data, initial=initial)
        self.schedule = schedule
        self.columns = [
            {part: f"column_{number}_{part}" for part in _PARTS}
            for number in self.count_rows("column", max(len(schedule.columns), 1), MOST_COLUMNS)
        ]
        lines = [
            ("", "No line"),
            (BY_CHOICE, "The line that each row's choice names"),
            *money_lines(self.rulebook, but=self.rulebook.computed),
        ]
        for names in self.columns:
            fields = (
                LineField("Heading", required=False),
                choice_field("Holds", COLUMN_KINDS.items()),
                choice_field("Must total to", lines),
                forms.CharField(
                    label="Choices, one on each line",
                    required=False,
                    max_length=5_000,
                    widget=forms.Textarea({"rows": 3}),
                ),
                LineField("Warning when the answer is no", required=False, max_length=500),
                forms.BooleanField(label="May be left blank", required=False),
            )
            self.fields |= dict(zip(names.values(), fields, strict=True))
        for names, column in zip(self.columns, schedule.columns, strict=False):
            typed = (
                column.label,
                column.kind,
                BY_CHOICE if column.by else column.line,
                "\n".join(choice.label for choice in column.choices),
                column.if_no,
                not column.required,
            )
            self.initial.update(zip(names.values(), typed, strict=True))

    @property
    def column_rows(self) -> list[dict[str, forms.BoundField]]:
        return [{part: self[name] for part, name in names.items()} for names in self.columns]

    def clean(self) -> None:
        given, columns = self.cleaned_data, list[Tables]()
        self.headings: dict[str, str] = {}
        old = dict(enumerate(self.schedule.columns))
        for number, names in enumerate(self.columns):
            typed = {part: given.get(name) for part, name in names.items()}
            if typed["label"]:
                taken = {*(c["key"] for c in columns), *(c.key for c in old.values())}
                columns.append(self._column(typed, old.get(number), taken))
                self.headings[typed["label"]] = names["label"]
        chooser = next((column["key"] for column in columns if column["kind"] == "choice"), None)
        for column in columns:
            if column["line"] == BY_CHOICE:
                column |= {"line": None, "by": column["by"] or chooser}
                if not chooser:
                    self.add_error(self.headings[column["label"]], "Add a column of choices first.")
        given["column"] = columns

    def _column(self, typed: dict[str, Any], old: ScheduleColumn | None, taken: set[str]) -> Tables:
        """A choice that has a line's name stands for that line."""
        kind = typed["kind"] or "text"
        lines = {plain_words(x.label): x.key for x in self.rulebook.lines if x.kind == "money"}
        known = {choice.label: choice.line for choice in old.choices} if old else {}
        labels = [" ".join(text.split()) for text in (typed["choices"] or "").splitlines()]
        choices = [
            {"label": label, "line": known.get(label, lines.get(plain_words(label)))}
            for label in labels
            if label
        ]
        return {
            "key": old.key if old else new_key(typed["label"], taken),
            "label": typed["label"],
            "kind": kind,
            "required": not typed["optional"],
            "choices": choices if kind == "choice" else [],
            "line": typed["line"] or None if kind == "money" else None,
            "by": old.by if old and kind == "money" and typed["line"] == BY_CHOICE else None,
            "if_no": typed["if_no"] or "" if kind == "flag" else "",
        }

    def apply(self, whole: Tables) -> None:
        given = self.cleaned_data
        key = self.schedule.key or self.fresh_key(given["label"], whole, "schedule")
        entry = {name: given[name] for name in ("label", "help", "cite", "column")}
        put(whole, "schedule", {"key": key} | entry)

    def field_for(self, problem: str) -> str | None:
        named = (name for label, name in self.headings.items() if f"column “{label}”" in problem)
        return super().field_for(problem) or next(named, self.columns[0]["label"])
