from datetime import date
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator

from portal.models import Agency, Plan
from portal.pages.forms import DateInput, Form


def _day_field(label: str) -> forms.DateField:
    bounds = [MinValueValidator(date(1900, 1, 1)), MaxValueValidator(date(2999, 12, 31))]
    return forms.DateField(label=label, required=False, widget=DateInput(), validators=bounds)


class SearchForm(Form):
    q = forms.CharField(label="Search", required=False, max_length=200, widget=forms.SearchInput)

    def __init__(
        self, *args: Any, place: Agency | Plan, kinds: list[tuple[str, str]], **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        self.fields["kind"] = forms.ChoiceField(required=False, choices=[("", "All"), *kinds])
        if isinstance(place, Agency):
            self.fields["plan"] = forms.ModelChoiceField(
                place.plans.all(), required=False, empty_label="All"
            )
        self.fields["first_day"] = _day_field("From")
        self.fields["last_day"] = _day_field("To")

    def clean(self) -> None:
        first, last = self.cleaned_data.get("first_day"), self.cleaned_data.get("last_day")
        if first and last and last < first:
            self.add_error("last_day", "Choose a day on or after the first.")
