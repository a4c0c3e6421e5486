"""Reference tables, where to get them, and the settings for what is usable."""

import tomllib
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

from django import forms
from django.contrib import messages
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_http_methods

from analyses.prices.actions import reference as actions
from analyses.prices.actions.roles import ADMINS
from analyses.prices.calculator.reference import Kind
from analyses.prices.models import PriceSettings, ReferenceFile, ReferenceTable
from analyses.prices.pages import frame
from analyses.prices.pages.uploads import UploadForm
from portal import access
from portal.models import Agency
from portal.pages.forms import Form, MoneyField, PercentField, refusals_on
from portal.reading.limits import TABLES
from portal.roles import AGENCY_ROLES


@access.agency(AGENCY_ROLES, post=ADMINS)
@require_http_methods(["GET", "POST"])
def listing(request: access.Request, agency: Agency) -> HttpResponse:
    advice = "As CMS publishes them: zip, Excel, CSV or text. Each is recognised by its columns."
    form = UploadForm(request, "Tables", advice, TABLES.file_bytes)
    if form.is_valid():
        for upload in form.cleaned_data["uploads"]:
            actions.add_table(agency, upload.name, upload, by=request.user)
        return redirect("prices:tables", agency.pk)
    loaded = ReferenceTable.objects.filter(file__agency=agency).select_related("file")
    tables = list(loaded.order_by("-in_use", "-pk"))
    kinds = [
        guide | {"label": Kind(kind).label, "tables": [t for t in tables if t.kind == kind]}
        for kind, guide in _guides().items()
    ]
    pending = ReferenceFile.objects.filter(agency=agency, read_at__isnull=True)
    return frame.show(
        request,
        agency,
        "tables",
        "tables",
        form=form,
        kinds=kinds,
        pending=pending.select_related("job").order_by("pk"),
    )


@cache
def _guides() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("where_to_get.toml").read_text("utf-8"))


@access.owned(ReferenceFile, "table", ADMINS)
@require_http_methods(["GET", "POST"])
def remove(request: access.Request, table: ReferenceFile) -> HttpResponse:
    back = reverse("prices:tables", args=[table.agency_id])
    if request.method == "POST":
        actions.remove_table(table, by=request.user)
        messages.success(request, f"Removed {table.name}.")
        return redirect(back)
    held = ", ".join(each.label for each in table.tables.all())
    return frame.form_page(
        request,
        Form(),
        "Remove this reference file?",
        caption=table.name,
        intro=f"It holds: {held}. Every price file will be recalculated without it."
        if held
        else "Nothing of it was loaded, so no figure will change.",
        button="Remove the file",
        back=back,
    )


class _Percent(PercentField):
    def to_python(self, value: Any) -> Any:
        percent = super().to_python(value)
        if percent is not None and abs(percent) < 10**6 and percent != round(percent, 2):
            raise forms.ValidationError("Use at most two decimal places.")
        return percent


class SettingsForm(Form):
    lowest_price = MoneyField(
        label="A usable price is above ($)",
        min_value=0,
        max_value=Decimal(100_000),
        help_text="Hospitals post $0.01 or $1 for services that are paid as part of another.",
    )
    lowest_percent = _Percent(
        label="and at least (% of national Medicare)", min_value=0, max_value=100_000
    )
    highest_percent = _Percent(
        label="and at most (% of national Medicare)", min_value=0, max_value=100_000
    )
    default_locality = forms.ChoiceField(
        label="Default physician locality",
        required=False,
        help_text="For the practices in insurers' files, which give no addresses.",
    )


@access.agency(ADMINS)
@require_http_methods(["GET", "POST"])
def settings(request: access.Request, agency: Agency) -> HttpResponse:
    current = PriceSettings.of(agency)
    data = request.POST if request.method == "POST" else None
    form = SettingsForm(data, initial=model_to_dict(current, SettingsForm.base_fields))
    localities = {"": "None: no local figure for them"} | current.locality_choices(agency.state)
    form.fields["default_locality"].choices = localities  # type: ignore[attr-defined]
    back = reverse("prices:tables", args=[agency.pk])
    if form.is_valid():
        with refusals_on(form, "lowest_percent"):
            actions.change_settings(agency, by=request.user, **form.cleaned_data)
            messages.success(request, "Saved the settings.")
            return redirect(back)
    intro = "A change has every price file recalculated."
    return frame.form_page(request, form, "Settings for prices", intro=intro, back=back)
