from typing import Any

from django import forms
from django.conf import settings

from mlr.filings.fields import LONGEST_NAME, LONGEST_NOTE
from portal.pages.forms import Form
from portal.reading.numbers import parse_text


class SeenForm(Form):
    """Names the content that was on the page."""

    digest = forms.CharField(widget=forms.HiddenInput, max_length=64)
    revision = forms.IntegerField(widget=forms.HiddenInput, min_value=0)


class SignerForm(Form):
    """Who signs, and their proof."""

    name = forms.CharField(
        label="Your full name",
        max_length=LONGEST_NAME,
        widget=forms.TextInput({"autocomplete": "name"}),
        error_messages={"required": "Enter your name."},
    )
    title = forms.ChoiceField(label="Your title", error_messages={"required": "Choose your title."})
    password = forms.CharField(
        label="Your password",
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
        error_messages={"required": "Enter your password."},
    )

    def __init__(self, titles: tuple[str, ...], *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        title = self.fields["title"]
        assert isinstance(title, forms.ChoiceField)
        title.choices = [("", "Choose"), *((each, each) for each in titles)]
        if settings.DEMO:
            self.fields[
                "password"
            ].help_text = f"In the demo, every password is “{settings.DEMO_PASSWORD}”."

    def clean_name(self) -> str:
        return " ".join(parse_text(self.cleaned_data["name"]).split())


class SignForm(SignerForm, SeenForm):
    pass


class ReopenForm(Form):
    reason = forms.CharField(
        max_length=LONGEST_NOTE,
        widget=forms.Textarea({"rows": 4}),
        help_text="For example, a retroactive change to capitation rates. Both sides read this.",
        error_messages={"required": "Say why the report must be restated."},
    )
