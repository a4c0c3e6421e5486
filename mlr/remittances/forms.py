from decimal import Decimal
from typing import Any

from django import forms

from mlr.remittances.ledger import Kind, Ledger
from mlr.review.forms import prose
from portal.models import Agency
from portal.pages.forms import DayField, Form, LineField, MoneyField, PercentField

MOST_POPULATIONS = 6


class EntryForm(Form):
    kind = forms.TypedChoiceField(label="What happened", choices=Kind.choices, coerce=Kind)
    on = DayField(label="Date")
    amount = MoneyField(label="Amount")
    reference = LineField("Reference (optional)", required=False)
    seen_entries = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, data: Any, files: Any, ledger: Ledger) -> None:
        room = ledger.room
        first = next(iter(room), None)
        initial = {
            "kind": first,
            "on": ledger.filing.agency.today(),
            "amount": room[first] if first else None,
            "seen_entries": len(ledger.entries),
        }
        super().__init__(data, files, initial=initial)
        # Only what is offered narrows: the action says why another kind cannot be entered.
        self.fields["kind"].widget.choices = [(kind.value, kind.label) for kind in room]


class StrikeForm(Form):
    reason = prose("Reason", "Say what was wrong with the entry.")


class MatchForm(Form):
    population = LineField("Population", max_length=100)
    share = PercentField(label="Share of the remittance", min_value=0, max_value=100)
    rate = PercentField(label="Federal match rate", min_value=0, max_value=100)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        row = int(str(self.prefix).rpartition("-")[2]) + 1
        for field in self.fields.values():
            style = f"form-control {field.widget.attrs.get('class', '')}"
            field.widget.attrs |= {"aria-label": f"{field.label}, row {row}", "class": style}
            field.error_messages["required"] = f"Fill in all of row {row}, or clear all of it."

    def has_changed(self) -> bool:
        """A formset passes over an unchanged row; here only an empty one is."""
        return any(str(field.data or "").strip() for field in self)

    def clean(self) -> None:
        for name in ("share", "rate"):
            value: Decimal = self.cleaned_data.get(name) or Decimal(0)
            if value != round(value, 4):
                self.add_error(name, "Use at most four decimals.")


def match_forms(data: Any, initial: list[dict[str, Any]]) -> list[MatchForm]:
    blanks: list[dict[str, Any]] = [{}] * (MOST_POPULATIONS - len(initial))
    return [
        MatchForm(
            data, prefix=f"row-{n}", initial=row, empty_permitted=True, use_required_attribute=False
        )
        for n, row in enumerate(initial + blanks)
    ]


class PeriodChoiceForm(Form):
    period: forms.Field = forms.ModelChoiceField(
        None, label="Period", required=False, empty_label="All periods"
    )

    def __init__(self, *args: Any, agency: Agency) -> None:
        super().__init__(*args)
        years = agency.periods.filter(interim=False).exclude(status="planned")
        self.fields["period"].queryset = years  # type: ignore[attr-defined]
