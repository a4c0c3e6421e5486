from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from mlr.national import actions
from mlr.national.filters import RowFilter, Rows
from mlr.national.models import NationalRow, NationalTable
from mlr.national.published import LIMITS
from mlr.national.recheck import STATUSES
from portal import access, exports
from portal.access import Request
from portal.exports import Column
from portal.models import Agency
from portal.pages.forms import Form
from portal.reading.errors import Unreadable
from portal.reading.limits import megabytes
from portal.reading.tables import read_bytes
from portal.roles import AGENCY_ROLES

ROWS_PER_PAGE = 50
EXPORTED = {
    "row": Column("Row", "count"),
    "state": Column("State"),
    "plan": Column("Plan"),
    "program": Column("Program"),
    "program_type": Column("Program type"),
    "eligibility_group": Column("Eligibility group"),
    "start": Column("Start", "date"),
    "end": Column("End", "date"),
    "numerator": Column("Numerator", "money"),
    "denominator": Column("Denominator", "money"),
    "member_months": Column("Member months", "count"),
    "credibility": Column("Credibility", "percent"),
    "adjusted_mlr": Column("Recomputed MLR", "percent"),
    "published_mlr": Column("Published MLR", "percent"),
    "difference": Column("Difference in points", "number"),
    "remittance": Column("Remittance", "money"),
    "status": Column("Result"),
    "duplicate": Column("Duplicate"),
    "out_of_range": Column("Out of range"),
    "long_period": Column("Long period"),
    "notes": Column("Notes"),
}


class LoadForm(Form):
    file = forms.FileField(
        label="MLR Summary Reports",
        help_text=f"A spreadsheet or CSV file of up to {megabytes(LIMITS.file_bytes)}.",
    )


@access.agency(AGENCY_ROLES)
def recheck(request: Request, agency: Agency) -> HttpResponse:
    table = NationalTable.objects.filter(agency=agency).first()
    chosen = RowFilter(request.GET, NationalRow.objects.filter(table__agency=agency))
    if table and (ending := request.GET.get("export")) in ("csv", "xlsx"):
        return _export(table, chosen.qs, ending)
    counts = {status: Count("pk", filter=Q(status=status)) for status in STATUSES}
    context = {
        "agency": agency,
        "table": table,
        "filters": chosen.form,
        "counts": chosen.qs.aggregate(**counts),
        "page": Paginator(chosen.qs, ROWS_PER_PAGE).get_page(request.GET.get("page")),
        "can_load": request.user.roles_in(agency.scope) & actions.LOADERS,
    }
    return render(request, "national/recheck.html", context)


@access.agency(actions.LOADERS)
def load(request: Request, agency: Agency) -> HttpResponse:
    back = reverse("national:recheck", args=[agency.pk])
    return load_page(request, agency, back=back, then=back, button="Load and recheck")


def load_page(
    request: Request, agency: Agency, *, back: str, then: str, button: str
) -> HttpResponse:
    form = LoadForm(request.POST, request.FILES) if request.method == "POST" else LoadForm()
    if form.is_valid():
        upload = form.cleaned_data["file"]
        try:
            data = read_bytes(upload, LIMITS)
            table = actions.load_table(agency, data, upload.name, by=request.user)
        except Unreadable as error:
            form.add_error("file", forms.ValidationError(error.problems))
        else:
            messages.success(request, f"Loaded and rechecked {table.rows.count():,} reports.")
            return redirect(then)
    context = {
        "title": "Load CMS's published reports",
        "intro": (
            "Download the MLR Summary Reports data set from data.medicaid.gov, and load it as it "
            "is. It takes the place of any file loaded before. Plans never see it."
        ),
        "form": form,
        "button": button,
        "back": back,
    }
    return render(request, "portal/form_page.html", context)


def _export(table: NationalTable, rows: Rows, ending: str) -> HttpResponse:
    name = "Recheck of made-up reports" if table.is_made_up else "Recheck"
    sheet = exports.Table(
        name, list(EXPORTED.values()), ([getattr(row, key) for key in EXPORTED] for row in rows)
    )
    return exports.table_download(sheet, name, ending)
