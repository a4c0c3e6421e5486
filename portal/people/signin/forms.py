"""django-allauth's forms, in the portal's words."""

from typing import Any

from allauth.account import forms as account
from allauth.mfa.base import forms as codes
from allauth.mfa.totp.forms import ActivateTOTPForm
from allauth.mfa.webauthn import forms as webauthn
from django import forms

from portal import tallies
from portal.pages.forms import Form, LineField
from portal.people import second_factor
from portal.people.signin import passkeys, sso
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


class FailuresCounted(forms.Form):
    def full_clean(self) -> None:
        super().full_clean()
        if self.errors:
            tallies.add({tallies.FAILED_SIGN_INS: 1})


class SignInForm(Reworded, FailuresCounted, account.LoginForm):
    wording = {"login": ("Email", ""), "password": ("Password", "")}


class ChangePasswordForm(Reworded, account.ChangePasswordForm):
    wording = {"oldpassword": ("Current password", "")} | NEW_PASSWORD


class AskForResetForm(Reworded, account.ResetPasswordForm):
    wording = {"email": ("Email", "")}


class ResetPasswordForm(Reworded, account.ResetPasswordKeyForm):
    wording = NEW_PASSWORD


class ConfirmPasswordForm(Reworded, account.ReauthenticateForm):
    wording = {"password": ("Password", "")}


class CodeForm(Reworded, FailuresCounted, codes.AuthenticateForm):
    wording = ANY_CODE

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.has_passkey = passkeys.of(self.user).exists()
        if not second_factor.has_app(self.user):
            self.fields["code"].label = "Or a recovery code"
            self.fields["code"].help_text = ""


class ConfirmCodeForm(Reworded, codes.ReauthenticateForm):
    wording = ANY_CODE


class FirstCodeForm(Reworded, ActivateTOTPForm):
    wording = {"code": ("Code", "The 6 digits that the app now shows for MLR Portal.")}


class NewPasskeyForm(Form, webauthn.AddWebAuthnForm):
    name = LineField(
        "Name", max_length=100, required=False, help_text="To tell it from others: “Work laptop”."
    )

    def clean(self) -> dict[str, Any]:
        with passkeys.refusing_malformed():
            return super().clean() or {}


class _PasskeyAnswer(webauthn.AuthenticateWebAuthnForm):
    def clean_credential(self) -> Any:
        with passkeys.refusing_malformed():
            return super().clean_credential()


class PasskeyForm(FailuresCounted, _PasskeyAnswer):
    """The second step, after a password."""


class ConfirmPasskeyForm(_PasskeyAnswer, webauthn.ReauthenticateWebAuthnForm):
    reauthenticated = True


class PasskeySignInForm(FailuresCounted, _PasskeyAnswer, webauthn.LoginWebAuthnForm):
    passwordless = True

    def clean_credential(self) -> Any:
        passkey = super().clean_credential()
        # Else closing someone's account at the provider would not keep them out.
        if sso.is_only_way_in(passkey.user):
            raise forms.ValidationError(f"Your account signs in with {sso.name()}.")
        return passkey


def new_password_field(label: str, help_text: str = "") -> forms.CharField:
    widget = forms.PasswordInput(attrs={"autocomplete": "new-password"})
    return forms.CharField(label=label, help_text=help_text, strip=False, widget=widget)
