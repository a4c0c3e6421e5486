"""The forms of the DSH calculators, and of a year's parameters."""

from collections.abc import Sequence
from typing import Any, ClassVar

from django import forms
from django.core.files.uploadedfile import UploadedFile
from msgspec import Struct

from analyses.dsh.calculator.factors import PROVIDER_TYPES
from analyses.dsh.calculator.hospital import HospitalInputs
from analyses.dsh.calculator.study import StudyInputs
from analyses.dsh.calculator.years import Outlook, Year
from analyses.dsh.models import StudyFile, years_of
from analyses.dsh.study_report import CARE_SOURCES
from analyses.scenarios.fields import PercentsField, RowsField
from analyses.scenarios.forms import Group, InputsForm, StructForm
from portal.pages.forms import CountField, FigureField, MoneyField, PercentField
from portal.reading.limits import TABLES, megabytes

Role = StudyFile.Role
_PROJECTION = "uninsured_rates projected_deduction"


class YearField(forms.ChoiceField):
    """One of the agency's years, or the parameters that a scenario was saved with."""

    def offer(self, years: dict[int, Year], saved: Year | None) -> None:
        self.years = {str(number): year for number, year in years.items()}
        choices = [(key, f"FY{key}") for key in self.years]
        if saved and saved not in years.values():
            self.years["saved"] = saved
            choices.insert(0, ("saved", f"FY{saved.fiscal_year}, as it was when this was saved"))
        self.choices = choices

    def prepare_value(self, value: Any) -> Any:
        return next((key for key, year in self.years.items() if year == value), value)

    def clean(self, value: Any) -> Year:
        return self.years[super().clean(value)]


class OutlookForm(InputsForm):
    struct: ClassVar[type[Struct]] = Outlook
    groups: ClassVar[Sequence[Group]] = (Group("The year and its outlook", f"year {_PROJECTION}"),)

    year = YearField(label="Fiscal year's parameters")
    uninsured_rates = PercentsField(
        label="Uninsured rates to project (%)", help_text="With commas between them."
    )
    projected_deduction = PercentField(label="Their statutory deduction (points)")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        years, field = years_of(self.owner.scope.agency_id), self.fields["year"]
        assert isinstance(field, YearField)
        field.offer(years, self.initial.get("year"))
        self.initial.setdefault("year", years[max(years)])


class HospitalForm(OutlookForm):
    struct = HospitalInputs
    groups = (
        Group("The hospital", "year provider_type paid_under beds urban pickle"),
        Group("Patient days", "ssi_days medicare_days medicaid_days total_days"),
        Group(
            "Its share of the pool",
            "published_factor_3 published_per_discharge national_days discharges",
        ),
        Group(
            "The discharge to price",
            "drg_weight wage_index cost_of_living operating_ime_factor capital_ime_factor "
            "quality_factor",
            True,
        ),
        Group(
            "Year end and Medicare Advantage",
            "actual_discharges interim advantage_discharges",
            True,
        ),
        Group("Other uninsured rates", _PROJECTION, True),
    )

    provider_type = forms.TypedChoiceField(
        label="Provider type", choices=list(PROVIDER_TYPES.items()), coerce=int
    )
    paid_under = forms.ChoiceField(
        label="Medicare pays it",
        choices=[
            ("ipps", "At the federal IPPS rate"),
            ("own_rate", "At its own sole community rate"),
            ("maryland", "Under Maryland's waiver"),
            ("rural_demonstration", "Under the rural demonstration"),
            ("not_ipps", "Outside the IPPS, such as critical access"),
        ],
    )
    beds = CountField(label="Beds")
    urban = forms.BooleanField(label="Urban", required=False)
    pickle = forms.BooleanField(
        label="Pickle hospital",
        required=False,
        help_text="Over 30% of its inpatient revenue is state and local aid for indigent care.",
    )
    ssi_days = CountField(label="Medicare SSI days")
    medicare_days = CountField(label="Medicare Part A days")
    medicaid_days = CountField(label="Medicaid days")
    total_days = CountField(label="Total days")
    published_factor_3 = FigureField(label="Published Factor 3", required=False)
    published_per_discharge = MoneyField(label="Published amount per discharge ($)", required=False)
    national_days = CountField(
        label="National Medicaid and SSI days",
        required=False,
        help_text="Factor 3 comes from the first of these three that is filled, or else from "
        "the year's national days.",
    )
    discharges = RowsField(
        "Year",
        {"count": CountField(label="Discharges")},
        lambda count: count,
        3,
        label="Fee-for-service discharges in three earlier years",
    )
    drg_weight = FigureField(label="DRG weight")
    wage_index = FigureField(label="Wage index")
    cost_of_living = FigureField(label="Cost of living factor")
    operating_ime_factor = FigureField(label="Operating IME factor")
    capital_ime_factor = FigureField(label="Capital IME factor")
    quality_factor = FigureField(
        label="Quality factor", help_text="Value-based purchasing and readmissions together."
    )
    actual_discharges = CountField(
        label="Actual discharges this year", required=False, help_text="Blank: the average."
    )
    interim = forms.ChoiceField(
        label="Claims carried the per-discharge amount",
        choices=[
            ("if_eligible", "If the hospital is eligible"),
            ("paid", "Yes, whether eligible or not"),
            ("not_paid", "No"),
        ],
    )
    advantage_discharges = CountField(label="Medicare Advantage discharges", required=False)


class TableFileField(forms.FileField):
    def __init__(self, role: Role, help_text: str) -> None:
        label = role.label if role is Role.IMPACT else f"{role.label} (optional)"
        super().__init__(label=label, help_text=help_text, required=False, widget=forms.FileInput)

    def validate(self, value: UploadedFile | None) -> None:
        if value and (value.size or 0) > TABLES.file_bytes:
            raise forms.ValidationError(f"The limit is {megabytes(TABLES.file_bytes)} a file.")


class StudyForm(OutlookForm):
    struct = StudyInputs
    groups = (
        Group("Rates and the pool", "year care_source national_days calibrate"),
        Group("Other uninsured rates", _PROJECTION, True),
    )

    impact = TableFileField(
        Role.IMPACT,
        f"As CMS publishes it: a zip, a workbook or text, up to {megabytes(TABLES.file_bytes)}.",
    )
    amounts = TableFileField(
        Role.AMOUNTS,
        "Columns ccn and ucp_per_claim, or ccn and factor_3. Recent impact files hold these.",
    )
    days = TableFileField(Role.DAYS, "Columns ccn, medicaid_days and ssi_days.")
    penetration = TableFileField(
        Role.PENETRATION, "Columns ccn and ma_penetration, or CMS's file by county."
    )
    remove = forms.MultipleChoiceField(
        label="Stop using", required=False, widget=forms.CheckboxSelectMultiple
    )
    care_source = forms.ChoiceField(
        label="Uncompensated care comes from",
        choices=[("", "The first of these that the files hold"), *CARE_SOURCES.items()],
        required=False,
    )
    national_days = CountField(
        label="National Medicaid and SSI days (optional)",
        required=False,
        help_text="Needed when you share the pool by days among only part of the nation.",
    )
    calibrate = forms.BooleanField(
        label="Calibrate to the year's national totals",
        required=False,
        help_text="For a national file from another year than the parameters.",
    )

    def __init__(self, *args: Any, held: Sequence[StudyFile] = (), **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.held = {file.role: file for file in held}
        self.fields["name"].label = "Study name"
        self.fields["impact"].required = Role.IMPACT not in self.held
        removable = self.fields["remove"]
        assert isinstance(removable, forms.MultipleChoiceField)
        removable.choices = [(f.role, f.name) for f in held if f.role != Role.IMPACT]

    def clean_impact(self) -> UploadedFile | None:
        if self.fields["impact"].required and not self.cleaned_data["impact"]:
            raise forms.ValidationError("Choose the impact file.")
        return self.cleaned_data["impact"]

    def file_fields(self) -> list[tuple[forms.BoundField, StudyFile | None]]:
        return [(self[role], self.held.get(role)) for role in Role.values]

    @property
    def uploads(self) -> dict[str, UploadedFile]:
        return {role: self.cleaned_data[role] for role in Role.values if self.cleaned_data[role]}


class YearForm(StructForm):
    struct = Year
    groups = (
        Group("The year", "fiscal_year source"),
        Group("Factor 1", "estimated_dsh published_factor_1"),
        Group("Factor 2", "base_uninsured uninsured deduction published_factor_2"),
        Group("Factor 3", "national_days"),
        Group("Payment rates", "labor_high nonlabor_high labor_low nonlabor_low capital_rate"),
    )

    fiscal_year = forms.IntegerField(
        label="Fiscal year", widget=forms.TextInput({"class": "figure-input"})
    )
    source = forms.CharField(
        label="Source", max_length=200, required=False, help_text="Such as the rule's name."
    )
    estimated_dsh = MoneyField(label="National DSH by the old method ($)")
    published_factor_1 = MoneyField(
        label="Published Factor 1 ($)", required=False, help_text="Blank: 75% of the line above."
    )
    base_uninsured = PercentField(label="Uninsured in 2013 (%)")
    uninsured = PercentField(label="Uninsured this year (%)")
    deduction = PercentField(label="Statutory deduction (points)")
    published_factor_2 = FigureField(
        label="Published Factor 2",
        required=False,
        help_text="Such as 0.943. Blank: derived from the three lines above.",
    )
    national_days = CountField(
        label="National Medicaid and SSI days",
        required=False,
        help_text="Of all eligible hospitals. Blank: each scenario gives its own.",
    )
    labor_high = MoneyField(label="Labor, wage index above 1 ($)")
    nonlabor_high = MoneyField(label="Non-labor, wage index above 1 ($)")
    labor_low = MoneyField(label="Labor, wage index of 1 or less ($)")
    nonlabor_low = MoneyField(label="Non-labor, wage index of 1 or less ($)")
    capital_rate = MoneyField(label="Capital ($)")
