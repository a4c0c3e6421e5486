"""Price files: adding them, their progress, and the report of each."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_GET, require_http_methods

from analyses.prices.actions import files as actions
from analyses.prices.actions.roles import ANALYSTS
from analyses.prices.calculator.hospitals import NO_MATCH, Choice
from analyses.prices.models import Hospital, Part, PriceFile, PriceSettings
from analyses.prices.pages import filters, frame, parquet
from analyses.prices.pages.uploads import UploadForm
from analyses.prices.reading import file_names
from analyses.prices.reading.reasons import EXPLANATIONS
from analyses.prices.reading.report import Format
from portal import access
from portal.exports import Column, Table
from portal.models import Agency, Job
from portal.pages.forms import Form, refusals_on
from portal.roles import AGENCY_ROLES

FILES = PriceFile.objects.select_related("agency", "job")
# Each job shown in progress asks the server for news every second.
MOST_JOBS_WATCHED = 8
MOST_ADDRESSES_DOWNLOADED = 100_000
readers = access.owned(FILES, "file", AGENCY_ROLES, post=ANALYSTS)
analysts = access.owned(FILES, "file", ANALYSTS)


@access.agency(AGENCY_ROLES, post=ANALYSTS)
@require_http_methods(["GET", "POST"])
def listing(request: access.Request, agency: Agency) -> HttpResponse:
    form = UploadForm(request, "Price files", "CSV or JSON: plain, gzipped or zipped.")
    if form.is_valid():
        added = [
            actions.add(agency, upload.name, upload, by=request.user)
            for upload in form.cleaned_data["uploads"]
        ]
        return redirect(added[0]) if len(added) == 1 else redirect("prices:files", agency.pk)
    files = FILES.filter(agency=agency).order_by("-pk")
    narrowing = filters.Filters(
        request,
        source=filters.choice("Kind", filters.SOURCES),
        q=filters.search("Name contains"),
    )
    source = narrowing.chosen["source"]
    loaded = filters.matching(files.loaded(), of_hospital=source and source == filters.HOSPITALS)
    loaded = filters.containing(
        loaded, narrowing.chosen["q"], "name", "stored_report__source__name"
    )
    if frame.wants_download(request):
        return frame.download(request, _table(loaded), narrowing)
    active = files.filter(job__state__in=(Job.State.RUNNING, Job.State.QUEUED))
    watched = list(active.order_by("-job__state", "job_id")[:MOST_JOBS_WATCHED])
    return frame.show(
        request,
        agency,
        "files",
        "files",
        form=form,
        filters=narrowing,
        page=frame.page_of(request, loaded),
        watched=watched,
        waiting=active.count() - len(watched),
        stopped=files.filter(job__state__in=(Job.State.FAILED, Job.State.CANCELLED)),
    )


def _table(files: Any) -> Table:
    columns = [
        *map(Column, ("File", "Published by", "Format", "Dated")),
        *(Column(heading, "count") for heading in ("Rates kept", "Dropped")),
        *map(Column, ("Warnings", "SHA-256")),
    ]
    rows = (
        (
            *(file.name, report.source.name, report.format.label, report.source.updated_on),
            *(report.rates, report.dropped_count, " ".join(report.warnings), file.sha256),
        )
        for file in files
        if (report := file.report)
    )
    return Table("Files", columns, rows)


@readers
@require_http_methods(["GET", "POST"])
def detail(request: access.Request, file: PriceFile) -> HttpResponse:
    form = UploadForm(request, "Provider files", "Each under its own name, or many in one zip.")
    if form.is_valid():
        with refusals_on(form):
            uploads = [(upload.name, upload) for upload in form.cleaned_data["uploads"]]
            actions.supply_providers(file, uploads, by=request.user)
            return redirect(file)
    report = file.report
    dropped = [
        (reason, count, EXPLANATIONS.get(reason, ""), report.examples.get(reason, []))
        for reason, count in (report.dropped.items() if report else ())
        if report
    ]
    return frame.show(
        request,
        file.agency,
        "file",
        "files",
        file=file,
        report=report,
        form=form,
        dropped=dropped,
        contracts=file.contracts.count(),
        priced=file.contracts.filter(results__service="total", results__national__gt=0).count(),
        takes_providers=report and report.format is Format.IN_NETWORK and report.addresses,
        supplied=file.parts.filter(role=Part.Role.SUPPLIED).count(),
    )


@readers
@require_GET
def addresses(request: access.Request, file: PriceFile) -> HttpResponse:
    """The files that this one points to, as text: the portal never follows or links to them."""
    parts = list(file.parts.filter(role=Part.Role.READ, name=file_names.ADDRESSES))
    if not parts:
        return redirect(file)
    form = filters.Filters(request, q=filters.search("Address or plan contains"))
    columns = "kind, address, description, plans, provider_group, supplied"
    with parquet.opened(addresses=parts) as tables:
        found = parquet.Selection(
            tables,
            f"SELECT {columns} FROM addresses "
            "WHERE contains(lower(concat(address, ' ', description, ' ', plans)), lower($q))",
            "",
            q=form.chosen["q"],
        )
        if frame.wants_download(request):
            headings = ("Kind", "Address", "Description", "Plans", "Provider group", "Supplied")
            rows = frame.within_limit((list(r.values()) for r in found), MOST_ADDRESSES_DOWNLOADED)
            return frame.download(request, Table("Addresses", list(map(Column, headings)), rows))
        page = frame.page_of(request, found)
    return frame.show(
        request, file.agency, "addresses", "files", file=file, filters=form, page=page
    )


@readers
@require_GET
def original(request: access.Request, file: PriceFile) -> HttpResponse:
    return file.download()  # type: ignore[return-value]


class MatchForm(Form):
    ccn = forms.ChoiceField(
        label="Hospital",
        required=False,
        help_text="Gives the wage index and add-ons for local Medicare.",
    )
    locality = forms.ChoiceField(
        label="Physician locality",
        required=False,
        help_text="Gives local Medicare for professional services.",
    )

    def __init__(self, data: Any, file: PriceFile) -> None:
        super().__init__(data, initial=file.choice._asdict())
        state = file.report.source.state if file.report else ""
        known = Hospital.objects.filter(agency=file.agency).exclude(ccn="").order_by("name")
        hospitals = {
            each.ccn: f"{each.name} ({each.state} {each.ccn})"
            for each in known.filter(state=state) or known
        }
        localities = PriceSettings.of(file.agency).locality_choices(state)
        self.fields["ccn"].choices = {  # type: ignore[attr-defined]
            "": "Find it by NPI or name",
            NO_MATCH: "None of these",
        } | hospitals
        self.fields["locality"].choices = {"": "Find it by address"} | localities  # type: ignore[attr-defined]


@analysts
@require_http_methods(["GET", "POST"])
def match(request: access.Request, file: PriceFile) -> HttpResponse:
    form = MatchForm(request.POST if request.method == "POST" else None, file)
    if form.is_valid():
        with refusals_on(form):
            actions.match(file, Choice(**form.cleaned_data), by=request.user)
            return redirect(file)
    return frame.form_page(
        request,
        form,
        "Which hospital posted this file?",
        caption=file.name,
        intro="Price files carry no CMS certification number (CCN), so the portal looks for the "
        "hospital in the impact file and the roster. Correct it here.",
        back=file.get_absolute_url(),
    )


@analysts
@require_http_methods(["GET", "POST"])
def remove(request: access.Request, file: PriceFile) -> HttpResponse:
    if request.method == "POST":
        actions.remove(file, by=request.user)
        messages.success(request, f"Removed {file.name}.")
        return redirect("prices:files", file.agency_id)
    return frame.form_page(
        request,
        Form(),
        "Remove this price file?",
        caption=file.name,
        intro="Its rates and contracts leave every page. What you have said about payers' names "
        "is kept. To bring in a newer edition, just add it: it takes this one's place.",
        button="Remove the file",
        back=file.get_absolute_url(),
    )
