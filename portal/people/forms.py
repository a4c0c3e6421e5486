from typing import Any

from django import forms
from django.contrib.auth.password_validation import validate_password

from portal.models import User
from portal.pages.forms import Form, LineField
from portal.people import places
from portal.people.signin.forms import new_password_field
from portal.people.signin.passwords import ADVICE
from portal.people.time_zones import TIME_ZONES
from portal.roles import Role
from portal.states import state_choices

DUTIES = {
    Role.PREPARER: "Preparer: enters the figures",
    Role.OFFICER: "Officer: the CEO, CFO or COO. Also signs, and looks after the plan's people",
    Role.REVIEWER: "Reviewer: questions, returns and approves filings",
    Role.ADMIN: "Admin: sets up periods, plans, rulebooks and people",
    Role.AUDITOR: "Auditor: reads what the state can read, and changes nothing",
}


class AddressField(forms.EmailField):
    """Also takes `Name <address>` and `mailto:address`, as mail programs copy them."""

    def __init__(self, label: str, autocomplete: str = "off", help_text: str = "") -> None:
        super().__init__(
            label=label,
            help_text=help_text,
            max_length=254,
            widget=forms.EmailInput(attrs={"autocomplete": autocomplete}),
            error_messages={"invalid": "Enter one address, like name@example.org."},
        )

    def to_python(self, value: Any) -> str:
        text = (super().to_python(value) or "").lower().rstrip(";, ")
        if text.count("<") == 1 and text.endswith(">"):
            text = text.partition("<")[2][:-1].strip()
        return text.removeprefix("mailto:")


def state_field() -> forms.ChoiceField:
    return forms.ChoiceField(label="State", choices=[("", "Choose"), *state_choices()])


def time_zone_field() -> forms.ChoiceField:
    return forms.ChoiceField(
        label="Time zone",
        choices=[("", "Choose"), *TIME_ZONES.items()],
        help_text="A due date ends at midnight in this zone.",
    )


class RolesForm(Form):
    def __init__(self, *args: Any, place: places.Place, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["roles"] = forms.MultipleChoiceField(
            label="Roles",
            choices=[(role.value, DUTIES[role]) for role in places.possible_roles(place)],
            widget=forms.CheckboxSelectMultiple,
            error_messages={"required": "Choose at least one."},
        )


class InviteForm(RolesForm):
    email = AddressField("Email")


class AddressForm(Form):
    email = AddressField("Email")


class NameForm(Form):
    name = LineField("Your name", "name")


class NewAccountForm(NameForm):
    password = new_password_field("Password", ADVICE)
    again = new_password_field("Type it again")

    def __init__(self, *args: Any, email: str = "", **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.known_email = email

    def clean(self) -> None:
        given = self.cleaned_data
        if "password" not in given:
            return
        owner = User(name=given.get("name", ""), email=given.get("email", self.known_email))
        password = given["password"]
        try:
            validate_password(password, owner)
        except forms.ValidationError as error:
            self.add_error("password", error)
        if given.pop("again", password) != password:
            self.add_error("again", "The two passwords differ.")


class SetupForm(NewAccountForm):
    email = AddressField("Email", "email")
    agency = LineField("Agency name")
    state = state_field()
    time_zone = time_zone_field()

    field_order = ["name", "email"]


class NewAgencyForm(Form):
    name = LineField("Agency name")
    state = state_field()
    time_zone = time_zone_field()
    admin_email = AddressField("Email of its first admin", help_text="They get an invitation.")


class SettingsForm(Form):
    name = LineField("Agency name")
    time_zone = time_zone_field()
    require_staff_mfa = forms.BooleanField(
        label="Require a second step of admins and reviewers",
        required=False,
        help_text="A passkey or an authenticator app, since they can read every plan's figures.",
    )
    require_mfa = forms.BooleanField(
        label="Require two-step sign-in (MFA) of everyone",
        required=False,
        help_text="For the agency's staff and its plans' staff. Anyone without it, you included, "
        "must set it up before they open another page.",
    )
    require_second_approver = forms.BooleanField(
        label="Require a second approver",
        required=False,
        help_text="A filing is approved only when two different reviewers have approved it.",
    )
