from typing import Any

from django import forms
from django.contrib import messages
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import redirect, render

from portal import access
from portal.letterhead import actions
from portal.letterhead.context import letterhead_of
from portal.letterhead.logos import LIMITS
from portal.letterhead.models import Letterhead
from portal.models import Agency
from portal.pages.forms import Form, LineField, posted, refusals_on
from portal.reading.errors import Unreadable
from portal.reading.limits import megabytes
from portal.reading.tables import read_bytes
from portal.roles import Role

MOST_ADDRESS_LINES = 5


class LetterheadForm(Form):
    name = LineField("Name on letters (optional)", required=False)
    address = forms.CharField(
        label="Address (optional)",
        required=False,
        max_length=400,
        widget=forms.Textarea({"rows": 3}),
    )
    logo = forms.FileField(
        label="Logo (optional)",
        required=False,
        widget=forms.FileInput({"accept": "image/png,image/jpeg,image/gif,image/webp"}),
        help_text=f"PNG, JPEG, GIF or WebP, up to {megabytes(LIMITS.file_bytes)}.",
    )
    remove_logo = forms.BooleanField(label="Remove the logo", required=False)
    signatory_name = LineField(
        "Signatory (optional)", required=False, help_text="The person in whose name letters go out."
    )
    signatory_title = LineField("Signatory's title (optional)", required=False)

    def __init__(self, data: Any, files: Any, *, letterhead: Letterhead) -> None:
        super().__init__(data, files, initial=model_to_dict(letterhead, actions.FIELDS))
        self.fields["name"].help_text = f"Leave blank for “{letterhead.agency.name}”."
        if not letterhead.logo:
            del self.fields["remove_logo"]

    def clean_address(self) -> str:
        lines = [" ".join(line.split()) for line in self.cleaned_data["address"].splitlines()]
        if sum(map(bool, lines)) > MOST_ADDRESS_LINES:
            raise forms.ValidationError(f"Use at most {MOST_ADDRESS_LINES} lines.")
        return "\n".join(filter(None, lines))


@access.agency({Role.ADMIN})
def edit(request: access.Request, agency: Agency) -> HttpResponse:
    letterhead = letterhead_of(agency)
    form = LetterheadForm(*posted(request), letterhead=letterhead)
    if form.is_valid():
        given = form.cleaned_data
        with refusals_on(form, "signatory_name"):
            try:
                kept = b"" if given.get("remove_logo") else None
                logo = read_bytes(given["logo"], LIMITS) if given["logo"] else kept
                actions.set_letterhead(agency, given, by=request.user, logo=logo)
            except Unreadable as error:
                form.add_error("logo", str(error))
            else:
                messages.success(request, "Saved. Letters already made stay as they are.")
                return redirect(request.path)
    context = {"form": form, "title": "Letterhead", "caption": agency, "letterhead": letterhead}
    return render(request, "letterhead/edit.html", context)
