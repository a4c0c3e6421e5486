from typing import Any

from django import forms

from mlr.engine import Entry, Line, Report, Rulebook
from mlr.filings.fields import NO, YES, fields_of
from mlr.filings.sample_figures import made_up_values
from mlr.periods.rulebooks.actions import LIMITS
from portal.pages.forms import Form
from portal.reading.errors import Unreadable
from portal.reading.limits import megabytes


class UploadForm(Form):
    file = forms.FileField(
        label="Rulebook file",
        help_text=f"A TOML text file of up to {megabytes(LIMITS.file_bytes)}.",
        error_messages={"required": "Choose a file."},
    )


class TrialForm(Form):
    """Each line's amount and “already inside” answer, starting from made-up figures."""

    def __init__(self, data: Any, rulebook: Rulebook) -> None:
        self.rulebook, self.cells = rulebook, fields_of(rulebook)
        self.lines = [line for line in rulebook.lines if line.key not in rulebook.computed]
        names = [name for name in self.cells if name.startswith("line.")]
        names = [name for name in names if name.endswith((".amount", ".in_parent"))]
        if data is None:
            sample = made_up_values(rulebook, mlr="83", member_months=300_000)
            data = {n: self.cells[n].show(sample.get(n, self.cells[n].default)) for n in names}
        super().__init__(data)
        for name in names:
            cell = self.cells[name]
            attributes = {"aria-label": cell.label, "autocomplete": "off"}
            widget: forms.Widget
            if cell.kind == "flag":
                attributes["class"] = "form-select form-select-sm w-auto ms-auto"
                widget = forms.Select(attributes, [(NO, "No"), (YES, "Yes")])
            else:
                attributes["class"] = "form-control form-control-sm figure-input ms-auto"
                widget = forms.TextInput(attributes)
            self.fields[name] = forms.CharField(label=cell.label, required=False, widget=widget)

    def clean(self) -> None:
        for name, typed in list(self.cleaned_data.items()):
            try:
                self.cleaned_data[name] = self.cells[name].number(self.cells[name].read(typed))
            except Unreadable as error:
                self.add_error(name, str(error))

    @property
    def rows(self) -> list[tuple[Line, forms.BoundField, forms.BoundField | None]]:
        return [
            (x, self[f"line.{x.key}.amount"], self[f"line.{x.key}.in_parent"] if x.parent else None)
            for x in self.lines
        ]

    @property
    def report(self) -> Report:
        given = self.cleaned_data
        return Report(
            lines={
                line.key: Entry(
                    given[f"line.{line.key}.amount"],
                    bool(given[f"line.{line.key}.in_parent"]) if line.parent else None,
                )
                for line in self.lines
            }
        )
