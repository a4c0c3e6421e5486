"""The admin's form for a contract's corridor, and the plan's for its adjustments."""

from typing import Any

from django import forms

from analyses.corridors.actions import Proposal
from analyses.corridors.calculator.contract import MOST_ITEMS, Adjustments, CorridorTerms, Item
from analyses.corridors.forms import WithBands
from analyses.scenarios.fields import RowsField
from analyses.scenarios.forms import Group, StructForm
from portal.pages.forms import DateInput, MoneyField, PercentField
from portal.reading.numbers import parse_text


class LineOfText(forms.CharField):
    """Cleaned as a filing's note is, so that it reads the same once it stands in one."""

    def to_python(self, value: Any) -> str:
        return " ".join(parse_text(super().to_python(value)).split())


class TermsForm(WithBands, StructForm):
    struct = CorridorTerms
    groups = (
        Group("Name and dates", "name starts_on ends_on"),
        Group("Definitions", "expense revenue"),
        Group("Target", "target_percent target_pmpm"),
        Group("Bands", "thresholds_of loss_bands gain_bands"),
    )

    name = LineOfText(label="Name", max_length=100, help_text="As the contract calls it.")
    starts_on = forms.DateField(label="First day (optional)", required=False, widget=DateInput)
    ends_on = forms.DateField(
        label="Last day (optional)",
        required=False,
        widget=DateInput,
        help_text="When terms change, end these and add new ones, so past periods keep theirs.",
    )
    target_percent = PercentField(label="Percent of revenue", required=False)
    target_pmpm = MoneyField(label="Or dollars per member month", required=False)
    thresholds_of = forms.ChoiceField(
        label="Thresholds are percents of",
        choices=[("target", "The target"), ("revenue", "Revenue")],
    )
    revision = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, labels: dict[str, str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # A line that has left the rulebooks stays on offer, or saving would drop it unnoticed.
        used = [item.key for name in ("expense", "revenue") for item in self.initial[name]]
        choices = [("", ""), *labels.items(), *((key, key) for key in used if key not in labels)]
        columns = {
            "sign": forms.TypedChoiceField(
                label="How", choices=[(1, "Add"), (-1, "Subtract")], coerce=int, initial="1"
            ),
            "key": forms.ChoiceField(label="Total or line of the filing", choices=choices),
        }
        for name, help_text in (
            ("expense", "A line counts for itself alone, without other lines reported inside it."),
            ("revenue", "The settlement itself is never part of revenue."),
        ):
            self.fields[name] = RowsField(
                "Row", columns, Item, MOST_ITEMS, label=name.capitalize(), help_text=help_text
            )

    @property
    def proposal(self) -> Proposal:
        typed = self.cleaned_data
        return Proposal(typed["name"], self.inputs, typed["starts_on"], typed["ends_on"])


class AdjustmentsForm(StructForm):
    struct = Adjustments
    groups = (Group("Adjustments", "expense revenue other_settlements reason"),)

    expense = MoneyField(label="To expense ($)", required=False)
    revenue = MoneyField(label="To revenue ($)", required=False)
    other_settlements = MoneyField(
        label="Other settlements ($)",
        required=False,
        help_text="Other risk sharing that belongs on the same line. Negative if the plan pays.",
    )
    reason = LineOfText(
        label="What they are", max_length=500, required=False, widget=forms.Textarea({"rows": 3})
    )
