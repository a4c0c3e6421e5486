"""A sum of totals and lines, as rows of a form: add or subtract, what, and how much of it."""

from decimal import Decimal

from django import forms

from mlr.engine.schema import Weights
from mlr.periods.rulebooks.editor.edit_form import Choices, EditForm, choice_field, in_a_row
from portal.pages.forms import PercentField

MOST_TERMS = 330
_PARTS = ("sign", "figure", "percent")


class WeightedSum:
    def __init__(
        self, form: EditForm, name: str, title: str, weights: Weights, figures: Choices
    ) -> None:
        self.form, self.title = form, title
        self.names = [
            [f"{name}_{number}_{part}" for part in _PARTS]
            for number in form.count_rows(name, len(weights), MOST_TERMS)
        ]
        for number, (sign, figure, percent) in enumerate(self.names, 1):
            row = f"{title}, row {number}"
            signs = [("+", "Add"), ("-", "Subtract")]
            form.fields[sign] = choice_field(f"{row}: add or subtract", signs)
            form.fields[figure] = choice_field(f"{row}: figure", figures)
            form.fields[percent] = in_a_row(
                PercentField(label=f"{row}: percent of it", required=False, min_value=0)
            )
            form.fields[percent].widget.attrs["placeholder"] = "100"
        for names, (key, weight) in zip(self.names, weights.items(), strict=False):
            typed = (
                "-" if weight < 0 else "+",
                key,
                None if abs(weight) == 1 else abs(weight) * 100,
            )
            form.initial.update(zip(names, typed, strict=True))

    @property
    def rows(self) -> list[list[forms.BoundField]]:
        return [[self.form[name] for name in names] for names in self.names]

    @property
    def first_field(self) -> str:
        return self.names[0][1]

    def cleaned(self) -> Weights:
        given, weights = self.form.cleaned_data, dict[str, Decimal]()
        for sign, figure, percent in self.names:
            key, share = given.get(figure), given.get(percent)
            if key in weights:
                self.form.add_error(figure, "This figure is in the sum already.")
            elif key:
                weight = Decimal(1) if share is None else share / 100
                weights[key] = -weight if given.get(sign) == "-" else weight
            elif share is not None and not self.form.has_error(figure):
                self.form.add_error(figure, "Choose a figure, or clear its percent.")
        if not weights and not self.form.has_error(self.first_field):
            self.form.add_error(self.first_field, "Choose at least one figure.")
        return weights
