from dataclasses import dataclass
from typing import Any

from django import forms

from mlr.engine import PART_LABELS, TOTALS, Line, Part
from mlr.engine.inheritance import Tables, tables_of
from mlr.models import RulebookDraft
from mlr.periods.rulebooks.editor import line_changes
from mlr.periods.rulebooks.editor.edit_form import (
    EditForm,
    choice_field,
    figure_choices,
    in_a_row,
    put,
)
from mlr.periods.rulebooks.editor.line_changes import DEFAULT_CITE, TREATMENTS
from mlr.periods.rulebooks.in_words import treatment_of
from portal.pages.forms import LineField, PercentField

_WORDING = ("ref", "label", "help", "cite", "group")
DATES_HINT = "{period} and {run_out} become each period's own dates."


@dataclass(frozen=True)
class LineRow:
    line: Line
    treatment: str
    ref: forms.BoundField
    label: forms.BoundField
    drop: forms.BoundField | None
    needed: str

    @property
    def fields(self) -> list[forms.BoundField]:
        return [field for field in (self.ref, self.label, self.drop) if field is not None]


class PartForm(EditForm):
    """One part's lines: their numbers, names and order, and which to drop."""

    def __init__(self, draft: RulebookDraft, part: Part, data: Any = None) -> None:
        super().__init__(draft, data)
        self.lines = [line for line in self.rulebook.form.lines if line.part == part]
        self.needed = line_changes.needed_lines(self.rulebook)
        self.dropped = [x for x in draft.parent.lines_in(part) if x.key not in self.rulebook]
        for line in self.lines:
            shown = self.rulebook.line(line.key).label
            self.fields[f"ref_{line.key}"] = in_a_row(
                LineField(f"Number of {shown}", initial=line.ref, max_length=40)
            )
            self.fields[f"label_{line.key}"] = in_a_row(
                LineField(f"Name of {shown}", initial=line.label, max_length=300)
            )
            if line.key not in self.needed:
                tick = forms.CheckboxInput(
                    {"class": "form-check-input", "aria-label": f"Drop {shown}"}
                )
                self.fields[f"drop_{line.key}"] = forms.BooleanField(
                    label=f"Drop {shown}", required=False, widget=tick
                )

    @property
    def rows(self) -> list[LineRow]:
        return [
            LineRow(
                self.rulebook.line(line.key),
                treatment_of(self.rulebook, line, with_refs=False),
                self[f"ref_{line.key}"],
                self[f"label_{line.key}"],
                None if line.key in self.needed else self[f"drop_{line.key}"],
                self.needed.get(line.key, ""),
            )
            for line in self.lines
        ]

    def apply(self, whole: Tables) -> None:
        given, keys = self.cleaned_data, [line.key for line in self.lines]
        if (key := self.data.get("restore")) in [line.key for line in self.dropped]:
            line_changes.restore_line(whole, self.draft.parent, self.rulebook, key)
        for line in whole["line"]:
            if line["key"] in keys:
                line |= {name: given[f"{name}_{line['key']}"] for name in ("ref", "label")}
        for name, step in (("up", -1), ("down", 1)):
            if self.data.get(name) in keys:
                line_changes.move_line(whole, self.data[name], step)
        line_changes.drop_lines(whole, [key for key in keys if given.get(f"drop_{key}")])

    def field_for(self, problem: str) -> str | None:
        key = next((line.key for line in self.lines if f"“{line.key}”" in problem), "")
        name = f"{getattr(problem, 'field', '') or 'drop'}_{key}"
        return name if name in self.fields else None


class LineForm(EditForm):
    label = LineField("Name", max_length=300)
    ref = LineField("Its number on the form", max_length=40)
    help = forms.CharField(
        label="Help for the plan",
        required=False,
        max_length=4_000,
        widget=forms.Textarea({"rows": 3}),
        help_text=f"What belongs here, and what does not. {DATES_HINT}",
    )
    cite = LineField("Basis", required=False, help_text="The regulation or contract section.")
    group = LineField("Subheading", required=False)

    def __init__(self, draft: RulebookDraft, line: Line | None, part: Part, data: Any) -> None:
        super().__init__(draft, data, initial=_as_typed(line) if line else {"part": part})
        self.line = line
        if line and line.kind != "money":
            return
        parents = [("", "No"), *((n, p.label) for n, p in self.rulebook.form.parents.items())]
        self.fields |= {
            "part": choice_field("Part", [(p, PART_LABELS[p]) for p in TOTALS], required=True),
            "treatment": choice_field(
                "The amount", [(name, each[0]) for name, each in TREATMENTS.items()], required=True
            ),
            "signed": forms.BooleanField(label="It may be negative", required=False),
            "unused": forms.BooleanField(label="Show it as not used in this state", required=False),
            "parent": choice_field("Ask whether it is already inside another line", parents),
            "in_parent": forms.BooleanField(label="That answer starts as yes", required=False),
            "cap_percent": in_a_row(
                PercentField(label="Cap, in percent", required=False, min_value=0, max_value=1000)
            ),
            "cap": choice_field("Cap: a share of", figure_choices(self.rulebook, "Choose")),
            "words": LineField(
                "What ledgers call it",
                required=False,
                max_length=2_000,
                help_text="Account names, with commas between them, to help propose this line.",
            ),
        }

    @property
    def cap_fields(self) -> list[forms.BoundField]:
        return [self["cap_percent"], self["cap"]]

    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("cap_percent") is not None and not given.get("cap"):
            self.add_error("cap", "Choose what the cap is a share of.")
        elif given.get("cap") and given.get("cap_percent", 0) is None:
            self.add_error(
                "cap_percent", "Enter the cap's percent, or clear what it is a share of."
            )

    def apply(self, whole: Tables) -> None:
        given, line = self.cleaned_data, self.line
        entry = tables_of(line) if line else {"key": self.fresh_key(given["label"], whole, "line")}
        entry |= {name: given[name] for name in _WORDING}
        entry["help"] = given["help"].replace("\r\n", "\n") or given["label"]
        entry["cite"] = given["cite"] or DEFAULT_CITE
        if "part" in given:
            _, sign, counts = TREATMENTS[given["treatment"]]
            entry |= {
                "part": given["part"],
                "sign": sign,
                "counts": counts,
                "signed": given["signed"],
                "applicable": not given["unused"],
                "parent": given["parent"] or None,
                "in_parent": given["in_parent"] and bool(given["parent"]),
                "cap": {"percent": given["cap_percent"], "of": given["cap"]}
                if given["cap"]
                else None,
                "words": [word.strip() for word in given["words"].split(",") if word.strip()],
            }
        self.key, self.part = entry["key"], entry["part"]
        if line and line.part == entry["part"]:
            put(whole, "line", entry)
        else:
            whole["line"] = [each for each in whole["line"] if each["key"] != entry["key"]]
            line_changes.add_last(whole, entry)

    def field_for(self, problem: str) -> str | None:
        hints = {"parent": "parent", "sign =": "treatment", "applicable": "unused", "part": "part"}
        name = next((name for word, name in hints.items() if word in problem), None)
        return super().field_for(problem) or (name if name in self.fields else None)


def _as_typed(line: Line) -> dict[str, Any]:
    treatment = next(n for n, each in TREATMENTS.items() if each[1:] == (line.sign, line.counts))
    kept = (*_WORDING, "part", "signed", "parent", "in_parent")
    return {name: getattr(line, name) for name in kept} | {
        "treatment": treatment,
        "unused": not line.applicable,
        "cap_percent": line.cap.percent if line.cap else None,
        "cap": line.cap.of if line.cap else "",
        "words": ", ".join(line.words),
    }
