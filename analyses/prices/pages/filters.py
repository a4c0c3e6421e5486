"""Filters in the address bar. One that is absent has its default; one that is wrong is shown."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpRequest

from analyses.prices.calculator.payers import LINES_OF_BUSINESS
from analyses.prices.calculator.service_lines import SCOPES, TOTAL, full_label
from portal.pages.forms import Form

HOSPITALS, INSURERS = "hospitals", "insurers"
SOURCES = {HOSPITALS: "Hospitals' files", INSURERS: "Insurers' files"}
MEASURES = {"national": "National Medicare", "local": "Local Medicare"}
SERVICES = {scope: full_label(scope) for scope in SCOPES}


class Filters(Form):
    def __init__(self, request: HttpRequest, **fields: forms.Field) -> None:
        defaults = {name: field.initial or "" for name, field in fields.items()}
        super().__init__(defaults | request.GET.dict())
        self.fields.update(fields)
        self.is_valid()
        self.chosen: dict[str, Any] = {
            name: self.cleaned_data.get(name) or default for name, default in defaults.items()
        }
        self.is_narrowed = self.chosen != defaults

    def label_of(self, name: str) -> str:
        choices = self.fields[name].choices  # type: ignore[attr-defined]
        return str(dict(choices)[self.chosen[name]])

    def described(self) -> str:
        """For the top of a downloaded workbook."""
        return "; ".join(
            f"{field.label}: {self.label_of(name) if hasattr(field, 'choices') else value}"
            for name, field in self.fields.items()
            if (value := self.chosen[name])
        )


def choice(label: str, options: dict[str, str], *, default: str = "", every: str = "All") -> Any:
    """With a default, one of the options always applies."""
    return forms.ChoiceField(
        label=label,
        choices=options if default else {"": every} | options,
        initial=default,
        required=False,
        error_messages={"invalid_choice": "That choice is no longer on offer, so it was ignored."},
    )


def among(label: str, names: Iterable[str]) -> Any:
    return choice(label, {name: name for name in sorted(filter(None, names), key=str.casefold)})


def search(label: str) -> Any:
    return forms.CharField(label=label, required=False, max_length=200, widget=forms.SearchInput)


def service() -> Any:
    return choice("Services", SERVICES, default=TOTAL)


def line_of_business(default: str = "") -> Any:
    return choice("Line of business", LINES_OF_BUSINESS, default=default)


def measure(label: str = "Percent of") -> Any:
    return choice(label, MEASURES, default="national")


def least_expected() -> Any:
    options = {str(percent): f"{percent}% or more" for percent in (10, 25, 50, 75, 90)}
    return choice("Percent of Expected", options, every="Any")


def containing(rows: QuerySet[Any], text: str, *fields: str) -> QuerySet[Any]:
    """Rows that have each word of the text in one of the fields."""
    for word in text.split()[:10]:
        rows = rows.filter(Q(*((f"{name}__icontains", word) for name in fields), _connector=Q.OR))
    return rows


def matching(rows: QuerySet[Any], **values: object) -> QuerySet[Any]:
    """Rows with these values. A filter that was left empty is passed over."""
    return rows.filter(**{name: value for name, value in values.items() if value != ""})
