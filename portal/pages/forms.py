"""Form parts that every page shares."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from crispy_forms.helper import FormHelper
from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.http import HttpRequest

from portal.errors import Refused
from portal.reading import numbers
from portal.reading.errors import Unreadable


class Crispy:
    """Renders with `{% crispy form %}`, inside the page's own <form> and buttons."""

    @cached_property
    def helper(self) -> FormHelper:
        helper = FormHelper()
        helper.form_tag = False
        helper.disable_csrf = True
        return helper


class Form(Crispy, forms.Form):
    pass


class LineField(forms.CharField):
    """A name: one line, with single spaces."""

    def __init__(self, label: str, autocomplete: str = "off", **options: Any) -> None:
        options.setdefault("max_length", 200)
        widget = forms.TextInput(attrs={"autocomplete": autocomplete})
        super().__init__(label=label, widget=widget, **options)

    def to_python(self, value: Any) -> str:
        return " ".join((super().to_python(value) or "").split())


class FigureField(forms.Field):
    """A number typed or pasted as people write them: `$(1,234.50)`, `84.6%`."""

    parse: Callable[[Any], Any] = staticmethod(numbers.parse_decimal)
    pattern = ",f"

    def __init__(
        self,
        *,
        min_value: Decimal | int | None = None,
        max_value: Decimal | int | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(**kwargs)
        if min_value is not None:
            self.validators.append(MinValueValidator(min_value, f"Enter {min_value:,} or more."))
        if max_value is not None:
            self.validators.append(MaxValueValidator(max_value, f"Enter {max_value:,} or less."))

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"class": "figure-input", "autocomplete": "off", "spellcheck": "false"}

    def to_python(self, value: Any) -> Any:
        try:
            return self.parse("" if value is None else value)
        except Unreadable as error:
            raise forms.ValidationError(str(error), code="unreadable") from error

    def prepare_value(self, value: Any) -> Any:
        if isinstance(value, Decimal | int):
            return format(Decimal(value).normalize(), self.pattern)
        return value


class MoneyField(FigureField):
    parse = staticmethod(numbers.parse_money)
    pattern = ",.2f"


class PercentField(FigureField):
    parse = staticmethod(numbers.parse_percent)


class CountField(FigureField):
    parse = staticmethod(numbers.parse_count)


class DateInput(forms.DateInput):
    input_type = "date"

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__(attrs, format="%Y-%m-%d")


class DayField(forms.DateField):
    """A browser's date box takes a year of two digits, or of six, without a word."""

    widget = DateInput

    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value and not 1990 <= value.year <= 2100:
            raise forms.ValidationError("Enter a year from 1990 to 2100, with all four digits.")


def posted(request: HttpRequest) -> tuple[Any, Any]:
    """The arguments that bind a form on POST, and leave it unbound otherwise."""
    return (request.POST, request.FILES) if request.method == "POST" else (None, None)


@contextmanager
def refusals_on(form: forms.BaseForm, field: str | None = None) -> Iterator[None]:
    """Show an action's refusal on the form, so that what was typed stays."""
    try:
        yield
    except (Refused, Unreadable) as refusal:
        for problem in getattr(refusal, "problems", None) or [str(refusal)]:
            form.add_error(field, problem)
