"""Finding and sorting the hospitals of a study."""

from collections.abc import Callable, Sequence
from typing import Any

from django import forms

from analyses.dsh.calculator.payments import HospitalImpact
from portal.pages.forms import Form

_ORDERS: dict[str, tuple[str, Callable[[HospitalImpact], Any]]] = {
    "": ("CCN", lambda each: each.ccn),
    "name": ("Name", lambda each: each.name.casefold()),
    "gain": ("Largest gain", lambda each: -(each.change or 0)),
    "loss": ("Largest loss", lambda each: each.change or 0),
    "rise": ("Largest rise in percent", lambda each: -(each.percent_change or 0)),
    "fall": ("Largest fall in percent", lambda each: each.percent_change or 0),
    "dpp": ("Highest DPP", lambda each: -each.dpp),
}


class HospitalSearch(Form):
    words = forms.CharField(label="Name or CCN", required=False)
    state = forms.ChoiceField(label="State", required=False)
    order = forms.ChoiceField(
        label="Sort by", required=False, choices=[(key, o[0]) for key, o in _ORDERS.items()]
    )

    def __init__(self, data: Any, hospitals: Sequence[HospitalImpact]) -> None:
        super().__init__(data)
        self.hospitals = hospitals
        states = [(state, state) for state in sorted({each.state for each in hospitals})]
        self.fields["state"] = forms.ChoiceField(
            label="State", required=False, choices=[("", "All"), *states]
        )

    def matches(self) -> list[HospitalImpact]:
        self.is_valid()  # a field that is not valid shows its error, and filters nothing
        words = self.cleaned_data.get("words", "").casefold().split()
        state = self.cleaned_data.get("state")
        found = (
            each
            for each in self.hospitals
            if (not state or each.state == state)
            and all(word in f"{each.ccn} {each.name}".casefold() for word in words)
        )
        return sorted(found, key=_ORDERS[self.cleaned_data.get("order", "")][1])
