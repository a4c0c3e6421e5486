from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django import forms
from django.http import QueryDict

from mlr.engine import PART_LABELS, Rulebook
from mlr.intake.own_sheet.proposing import Guess
from mlr.intake.own_sheet.rows import Layout, SheetRow, first_row, heading_of
from mlr.intake.own_sheet.values import Choice
from portal.pages.forms import Form
from portal.reading.grid import Sheet, column_letters
from portal.reading.limits import FILINGS, megabytes


class UploadForm(Form):
    file = forms.FileField(
        label="Spreadsheet",
        help_text=f"xlsx, xls, ods or CSV, up to {megabytes(FILINGS.file_bytes)}.",
        error_messages={"required": "Choose a file."},
    )


class LayoutForm(Form):
    """Which columns of one sheet hold what."""

    def __init__(
        self, query: QueryDict, sheet: Sheet, proposed: Layout, rulebook: Rulebook
    ) -> None:
        start = proposed.columns | {"in_thousands": proposed.in_thousands}
        super().__init__(query if "amount" in query else start)
        self.place = proposed.sheet
        top = first_row(sheet, proposed.amount) or 0
        columns = [
            (column, f"{column_letters(column)}: {heading_of(sheet, column, top)}".rstrip(": "))
            for column in range(max(map(len, sheet.rows.values())))
        ]
        labels = {"amount": rulebook.column_label("period")}
        if rulebook.has_other_months:
            labels["other_months"] = rulebook.column_label("other_months")
        labels |= {"in_parent": "Already inside?", "note": "Notes"}
        for name, label in labels.items():
            self.fields[name] = forms.TypedChoiceField(
                label=label,
                coerce=int,
                empty_value=None,
                required=name == "amount",
                choices=columns if name == "amount" else [("", "No column"), *columns],
            )
        self.fields["in_thousands"] = forms.BooleanField(label="In thousands", required=False)

    def clean(self) -> None:
        chosen = [value for value in self.cleaned_data.values() if type(value) is int]
        if len(set(chosen)) < len(chosen):
            raise forms.ValidationError("One column is chosen twice. Give each its own.")

    @property
    def layout(self) -> Layout:
        return Layout(sheet=self.place, **self.cleaned_data)


class MappingForm(Form):
    """For each row, its line and whether its sign is reversed."""

    def __init__(
        self, data: Any, rows: Sequence[SheetRow], guesses: dict[int, Guess], rulebook: Rulebook
    ) -> None:
        super().__init__(data)
        self.sheet_rows, self.guesses = rows, guesses
        groups: dict[str, list[tuple[str, str]]] = defaultdict(list)
        for line in rulebook.lines:
            groups[PART_LABELS[line.part]].append((line.key, f"{line.ref} {line.label}"))
        self.groups = dict(groups)
        for row in rows:
            guess = guesses[row.number]
            self.fields[f"line-{row.number}"] = forms.ChoiceField(
                label=f"Row {row.number}",
                required=False,
                initial=guess.line,
                choices=[("", ""), *groups.items()],
            )
            self.fields[f"reverse-{row.number}"] = forms.BooleanField(
                required=False, initial=guess.reverse
            )

    @property
    def rows(self) -> list[tuple[SheetRow, Guess, str, bool]]:
        return [
            (
                row,
                self.guesses[row.number],
                self[f"line-{row.number}"].value(),
                self[f"reverse-{row.number}"].value(),
            )
            for row in self.sheet_rows
        ]

    @property
    def choices(self) -> dict[int, Choice]:
        given = self.cleaned_data
        numbers = (row.number for row in self.sheet_rows)
        return {n: Choice(given[f"line-{n}"], given[f"reverse-{n}"]) for n in numbers}


class ApplyForm(Form):
    revision = forms.IntegerField(widget=forms.HiddenInput)
