"""A form that takes several files at once."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.conf import settings
from django.core.files.uploadedfile import UploadedFile

from portal.access import Request
from portal.pages.forms import Form
from portal.reading.errors import quoted
from portal.reading.limits import megabytes


class _Files(forms.FileInput):
    allow_multiple_selected = True


class UploadForm(Form):
    uploads = forms.Field(widget=_Files, error_messages={"required": "Choose a file."})

    def __init__(self, request: Request, label: str, help_text: str, largest: int = 0) -> None:
        is_post = request.method == "POST"
        super().__init__(request.POST if is_post else None, request.FILES if is_post else None)
        self.largest = largest or settings.REQUEST_BYTES["analyses.prices"]
        field = self.fields["uploads"]
        field.label = label
        field.help_text = f"{help_text} Up to {size_in_words(self.largest)}."
        field.widget.attrs["data-largest"] = self.largest

    def clean_uploads(self) -> Sequence[UploadedFile]:
        uploads: list[Any] = self.cleaned_data["uploads"]
        problems = [f"{quoted(each.name, 80)} is empty." for each in uploads if not each.size]
        problems += [
            f"{quoted(each.name, 80)} is larger than the limit of {size_in_words(self.largest)}."
            for each in uploads
            if each.size > self.largest
        ]
        if problems:
            raise forms.ValidationError(problems)
        return uploads


def size_in_words(size: int) -> str:
    return f"{size / (1 << 30):,.3g} GB" if size >= 1000 << 20 else megabytes(size)
