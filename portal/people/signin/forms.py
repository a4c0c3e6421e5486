"""django-allauth's forms, in the portal's words."""

from typing import Any

from allauth.account import forms as account
from allauth.mfa.base import forms as codes
from allauth.mfa.totp.forms import ActivateTOTPForm
from django import forms

from portal.pages.forms import Form
from portal.people.signin.passwords import ADVICE

NEW_PASSWORD = {"password1": ("New password", ADVICE), "password2": ("Type it again", "")}
ANY_CODE = {"code": ("Code", "The 6 digits in your authenticator app, or a recovery code.")}


class Reworded(Form):
    # The label and help of each field.
    wording: dict[str, tuple[str, str]] = {}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, (label, help_text) in self.wording.items():
            field = self.fields[name]
            field.label, field.help_text = label, help_text
            field.error_messages["required"] = "Fill this in."
            field.widget.attrs.pop("placeholder", None)
            if name == "code":
                field.widget.attrs.update({"inputmode": "numeric", "class": "code-input"})


class SignInForm(Reworded, account.LoginForm):
    wording = {"login": ("Email", ""), "password": ("Password", "")}


class ChangePasswordForm(Reworded, account.ChangePasswordForm):
    wording = {"oldpassword": ("Current password", "")} | NEW_PASSWORD


class AskForResetForm(Reworded, account.ResetPasswordForm):
    wording = {"email": ("Email", "")}


class ResetPasswordForm(Reworded, account.ResetPasswordKeyForm):
    wording = NEW_PASSWORD


class ConfirmPasswordForm(Reworded, account.ReauthenticateForm):
    wording = {"password": ("Password", "")}


class CodeForm(Reworded, codes.AuthenticateForm):
    wording = ANY_CODE


class ConfirmCodeForm(Reworded, codes.ReauthenticateForm):
    wording = ANY_CODE


class FirstCodeForm(Reworded, ActivateTOTPForm):
    wording = {"code": ("Code", "The 6 digits that the app now shows for MLR Portal.")}


def new_password_field(label: str, help_text: str = "") -> forms.CharField:
    widget = forms.PasswordInput(attrs={"autocomplete": "new-password"})
    return forms.CharField(label=label, help_text=help_text, strip=False, widget=widget)
