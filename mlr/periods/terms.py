"""Terms as people read and choose them."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django import forms
from msgspec.structs import asdict

from mlr.engine import Terms
from mlr.engine.terms import CREDIBILITY_TABLES, LOWEST_MINIMUM, REMITTANCE_FORMULAS
from mlr.filings.presentation import plain
from portal.pages.forms import Form, PercentField

LABELS = {
    "minimum_mlr": "Minimum MLR",
    "remittance": "Remittance",
    "credibility_table": "Credibility table",
    "round_credibility": "Round the credibility adjustment to 0.1 point",
    "round_mlr": "Round the adjusted MLR to 0.1 point before comparing",
    "reconciliation_threshold": "Reconciliation threshold",
}
_ANSWERS = {"True": "Yes", "False": "No"}
_CHOICES: dict[str, dict[str, str]] = {
    "remittance": REMITTANCE_FORMULAS,
    "credibility_table": CREDIBILITY_TABLES,
    "round_credibility": _ANSWERS,
    "round_mlr": _ANSWERS,
}


def described(terms: Terms | Mapping[str, Any]) -> list[tuple[str, str]]:
    """Whole terms, or only some overrides, as labels and words."""
    values = asdict(terms) if isinstance(terms, Terms) else terms
    return [(label, _words(name, values[name])) for name, label in LABELS.items() if name in values]


def _words(name: str, value: Any) -> str:
    if name in _CHOICES:
        return _CHOICES[name][str(value)]
    return "None" if value is None else f"{plain(Decimal(value))}%"


class TermsForm(Form):
    """Adds a field for each term. A blank one is inherited. Cleans to `term_overrides`."""

    inherited_from = ""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        same = f"As {self.inherited_from}"
        blank = f"In percent. Leave blank for the same as {self.inherited_from}."
        self.fields["minimum_mlr"] = PercentField(
            min_value=LOWEST_MINIMUM,
            max_value=100,
            label=LABELS["minimum_mlr"],
            required=False,
            help_text=blank,
        )
        self.fields["no_minimum"] = forms.BooleanField(label="No minimum MLR", required=False)
        for name, choices in _CHOICES.items():
            self.fields[name] = forms.ChoiceField(
                label=LABELS[name], required=False, choices=[("", same), *choices.items()]
            )
        self.fields["reconciliation_threshold"] = PercentField(
            min_value=0,
            max_value=100,
            label=LABELS["reconciliation_threshold"],
            required=False,
            help_text=blank,
        )
        for name, value in self.initial.get("term_overrides", {}).items():
            self.initial.update({"no_minimum": True} if value is None else {name: str(value)})

    @property
    def term_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name in (*LABELS, "no_minimum")]

    @property
    def own_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in (*LABELS, "no_minimum")]

    def clean(self) -> None:
        given = self.cleaned_data
        overrides: dict[str, Any] = {}
        for name in LABELS:
            value = given.get(name)
            if isinstance(value, Decimal):
                if value != round(value, 4):
                    self.add_error(name, "Use at most four decimals.")
                overrides[name] = plain(value)
            elif value:
                overrides[name] = value == "True" if value in _ANSWERS else value
        if given.get("no_minimum"):
            if "minimum_mlr" in overrides:
                self.add_error("no_minimum", "Clear this box, or clear the minimum above.")
            overrides["minimum_mlr"] = None
        given["term_overrides"] = overrides
