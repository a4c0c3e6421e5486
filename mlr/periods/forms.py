import re
from typing import Any

from django import forms

from mlr.engine import DEFAULT_RULEBOOK
from mlr.models import Period
from mlr.models.periods import PROGRAM_TYPES
from mlr.periods import dates, interim
from mlr.periods.confirming import ConfirmingForm
from mlr.periods.rulebooks.available import shelf_of
from mlr.periods.terms import TermsForm
from mlr.review.forms import prose
from portal.models import Agency, Plan
from portal.pages.forms import CountField, DayField, Form, LineField

KEEP = "(kept)"
MOST_POPULATIONS = 30
LONGEST_POPULATION = 100


class PeriodForm(TermsForm, ConfirmingForm):
    inherited_from = "the rulebook"

    name = LineField("Name", max_length=100, help_text="As plans know it: SFY 2026, or CY 2025.")
    start = DayField(label="First day")
    end = DayField(label="Last day")
    run_out = DayField(label="Run-out date", help_text="Claims paid by this day count as paid.")
    due = DayField(label="Due date", help_text="A report is on time until midnight in the state.")
    rulebook = forms.ChoiceField(label="Rulebook", initial=DEFAULT_RULEBOOK)
    interim = forms.BooleanField(
        label="This is an interim period, such as a quarter",
        required=False,
        help_text="It is filed and reviewed, but has no remittance and is not reported to CMS.",
    )

    def __init__(self, *args: Any, agency: Agency, like: Period | None, **kwargs: Any) -> None:
        """`like` is the period that is being changed or copied."""
        super().__init__(*args, **kwargs)
        shelf = shelf_of(agency)
        self.sources = {book.name: book.source for book in shelf}
        choices = [(book.name, book.title) for book in shelf]
        if not like and shelf[0].upload:
            self.initial["rulebook"] = agency.rulebooks.latest("uploaded_at").name
        elif like and like.rulebook_source == self.sources.get(like.rulebook_name):
            self.initial["rulebook"] = like.rulebook_name
        elif like:
            self.sources[KEEP], self.initial["rulebook"] = like.rulebook_source, KEEP
            choices.insert(0, (KEEP, f"{like.rulebook.title}, as it stands in {like}"))
        self.fields["rulebook"].choices = choices  # type: ignore[attr-defined]

    def clean(self) -> None:
        super().clean()
        given = self.cleaned_data
        given["rulebook_source"] = self.sources.get(given.get("rulebook", ""))
        start, end, run_out, due = (given.get(n) for n in ("start", "end", "run_out", "due"))
        if start and end and end <= start:
            self.add_error("end", "Choose a day after the first day.")
        if end and run_out and run_out < end:
            self.add_error("run_out", "Choose the period's last day, or a later one.")
        if run_out and due and due < run_out:
            self.add_error("due", "Choose the run-out date, or a later one.")


def a_year_after(period: Period) -> dict[str, Any]:
    """The initial values of a copy."""
    name = re.sub(
        r"(?<!\d)(?:19|20)?\d\d(?!\d)", lambda year: f"{int(year[0]) + 1:02}", period.name
    )
    keys = ("start", "end", "run_out", "due")
    later = {key: dates.months_after(getattr(period, key), 12) for key in keys}
    return later | {
        "name": name,
        "term_overrides": period.term_overrides,
        "interim": period.interim,
    }


class InterimForm(ConfirmingForm):
    months = forms.TypedChoiceField(
        label="Split the year into", choices=interim.LENGTHS.items(), coerce=int, initial=3
    )
    to_date = forms.BooleanField(
        label="Each covers the year to date",
        required=False,
        help_text="Otherwise each covers only its own months.",
    )
    with_last = forms.BooleanField(
        label="Include the last one",
        required=False,
        help_text="Otherwise the year's own report is the last.",
    )
    run_out_days = CountField(
        label="Days of run-out after each ends", min_value=0, max_value=730, initial=30
    )
    due_days = CountField(
        label="Due this many days after each ends", min_value=0, max_value=730, initial=60
    )

    def clean(self) -> None:
        run_out, due = self.cleaned_data.get("run_out_days"), self.cleaned_data.get("due_days")
        if run_out is not None and due is not None and due < run_out:
            self.add_error("due_days", "Enter at least the days of run-out.")


class PlanForm(Form):
    name = LineField("Plan name")
    code = LineField(
        "State's ID for the plan (optional)",
        max_length=40,
        required=False,
        help_text="Shown beside the name, so that two plans with one name can be told apart.",
    )
    kind = forms.ChoiceField(label="Kind", choices=Plan.Kind.choices)


class PopulationsField(forms.CharField):
    def prepare_value(self, value: Any) -> Any:
        return "\n".join(value) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[str]:
        names = [" ".join(line.split()) for line in super().clean(value).splitlines()]
        names = list({name.casefold(): name for name in names if name}.values())
        if len(names) > MOST_POPULATIONS or any(len(n) > LONGEST_POPULATION for n in names):
            raise forms.ValidationError(
                f"List up to {MOST_POPULATIONS} populations, one to a line, each of up to "
                f"{LONGEST_POPULATION} characters."
            )
        return names


class ContractForm(TermsForm):
    inherited_from = "the period"

    program = LineField("Program", help_text="The program's name, as the state reports it to CMS.")
    program_types = forms.MultipleChoiceField(
        label="Program type",
        choices=[(name, name) for name in PROGRAM_TYPES],
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Choose at least one."},
    )
    populations = PopulationsField(
        label="Populations that report separately (optional)",
        required=False,
        widget=forms.Textarea({"rows": 2}),
        help_text="One to a line; each gets its own filing. Leave blank for one composite filing.",
    )
    starts_on = DayField(label="First day of the contract (optional)", required=False)
    ends_on = DayField(
        label="Last day of the contract (optional)",
        required=False,
        help_text="It files for each period that overlaps these days.",
    )


class PopulationTermsForm(TermsForm):
    inherited_from = "the contract"


class NewPlanForm(ContractForm, PlanForm):
    """A plan, and its first contract."""


class ExtensionForm(Form):
    extended_due = DayField(label="New due date")
    reason = prose("Reason", "Give a reason.", help_text="Plans see this in the filing's history.")


class AllowanceForm(ExtensionForm):
    extended_due = DayField(
        label="Extended due date", required=False, help_text="Leave blank for no extension."
    )
    exempt = forms.BooleanField(
        label="First-year exemption",
        required=False,
        help_text="A newly contracted plan need not report its first year (42 CFR 438.8(l)). "
        "It gets no reminders and is never late.",
    )

    field_order = ["extended_due", "exempt"]
