from decimal import Decimal
from typing import Any

from django import forms

from mlr.reserves.calculator.estimates import HIGHEST_TAIL, TREND_LIMITS, Method
from mlr.reserves.calculator.reading import WrongKind, read_triangle, with_member_months
from mlr.reserves.calculator.reading.files import LIMITS
from mlr.reserves.calculator.triangle import MOST_PERIODS, Triangle
from portal.pages.forms import CountField, FigureField, Form, PercentField, refusals_on
from portal.reading.limits import megabytes
from portal.reading.tables import ENDINGS


class MethodForm(Form):
    last = CountField(
        label="Periods behind each factor",
        help_text="Blank uses them all.",
        required=False,
        min_value=1,
        max_value=MOST_PERIODS,
    )
    tail = FigureField(
        label="Tail factor",
        help_text="For payments after the longest lag, such as 1.005.",
        required=False,
        min_value=1,
        max_value=HIGHEST_TAIL,
    )
    per_member = forms.BooleanField(
        label="Use a trended cost per member month for periods under 50% complete", required=False
    )
    trend = PercentField(
        label="Trend, percent a year",
        help_text="Blank fits it to the more complete periods.",
        required=False,
        min_value=TREND_LIMITS[0],
        max_value=TREND_LIMITS[1],
    )

    @property
    def method(self) -> Method:
        given = self.cleaned_data
        per_member = bool(given["per_member"] or given.get("members") or given["trend"] is not None)
        tail = given["tail"] or Decimal(1)
        return Method(last=given["last"], tail=tail, per_member=per_member, trend=given["trend"])


class TriangleForm(MethodForm):
    file = forms.FileField(
        label="Triangle",
        help_text=f"A spreadsheet or CSV file, up to {megabytes(LIMITS.file_bytes)}.",
        error_messages={"required": "Choose a file."},
        widget=forms.FileInput(attrs={"accept": ",".join(ENDINGS)}),
    )
    cumulative = forms.BooleanField(label="The figures are running totals", required=False)
    confirmed = forms.BooleanField(
        label="I have checked: take the figures as I have described them", required=False
    )
    members = forms.FileField(
        label="Member months",
        help_text="A table of period and member months, unless the triangle has such a column.",
        required=False,
    )

    triangle: Triangle
    # Whether the figures look unlike what they are said to be.
    asks = False

    def clean(self) -> dict[str, Any]:
        given = self.cleaned_data
        if "file" in given:
            with refusals_on(self, "file"):
                self._read(given["file"], given["cumulative"], given["confirmed"])
        if given.get("members") and not self.errors:
            with refusals_on(self, "members"):
                self.triangle = with_member_months(self.triangle, given["members"])
        return given

    def _read(self, file: Any, cumulative: bool, confirmed: bool) -> None:
        try:
            self.triangle = read_triangle(file, cumulative=cumulative, confirmed=confirmed)
        except WrongKind as question:
            self.asks = True
            self.add_error("file", f"{question} Answer below, and choose the file again.")

    @property
    def method_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in ("last", "tail", "per_member", "members", "trend")]

    @property
    def has_method(self) -> bool:
        return any(field.value() or field.errors for field in self.method_fields)
