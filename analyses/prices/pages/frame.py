"""What every page of prices has: its tabs, the tables behind it, and its downloads."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from django.core.paginator import Page, Paginator
from django.http import HttpResponse
from django.shortcuts import render

from analyses.prices.actions.roles import ADMINS, ANALYSTS
from analyses.prices.models import PriceFile, PriceSettings, ReferenceTable, Result
from analyses.prices.pages.filters import Filters
from portal import exports
from portal.access import Request
from portal.charts import Chart, Reference
from portal.errors import Refused
from portal.exports import Column, Table
from portal.models import Agency
from portal.pages.forms import Form

Row = Sequence[object]

ROWS_PER_PAGE = 50
BARS = 12
# A workbook is built in the web process's memory. CSV has no such limit.
MOST_WORKBOOK_ROWS = 5_000
MEDICARE = Reference("Medicare", 100)
TABS = {
    "prices:contracts": "Contracts",
    "prices:grid": "Hospitals and payers",
    "prices:sources": "Hospital against insurer",
    "prices:market": "Contracts per hospital",
    "prices:posting": "Who has posted",
    "prices:payers": "Payer names",
    "prices:files": "Files",
    "prices:tables": "Reference tables",
}
METRIC_COLUMNS = (
    Column("Percent of national Medicare", "percent"),
    Column("Percent of local Medicare", "percent"),
    Column("Percent of Expected", "percent"),
    Column("Percent Usable", "percent"),
    Column("Codes posted", "count"),
    Column("Codes usable", "count"),
    Column("Codes weighted equally"),
)


def metric_cells(result: Result | None) -> tuple[object, ...]:
    if result is None:
        return (None,) * len(METRIC_COLUMNS)
    percents = (result.national, result.local, result.expected, result.usable)
    return (*map(rounded, percents), result.codes, result.usable_codes, result.equal_weights)


def rounded(percent: float | None) -> float | None:
    return None if percent is None else round(percent, 2)


def bar_label(*names: str) -> str:
    """Short enough to stand beside a bar. The table has the names in full."""
    return " · ".join(textwrap.shorten(name, 30, placeholder="…")[:30] for name in names if name)


def drawn(chart: Chart | None) -> Chart | None:
    """Draws it now, while the page's query process is starting or working."""
    if chart:
        chart.svg  # noqa: B018
    return chart


def page_of(request: Request, rows: Any) -> Page[Any]:
    return Paginator(rows, ROWS_PER_PAGE).get_page(request.GET.get("page"))


def citations(agency: Agency) -> list[dict[str, Any]]:
    tables = ReferenceTable.objects.filter(file__agency=agency, in_use=True).order_by("kind", "pk")
    return [{"label": each.label, "name": each.title, "year": each.cited_year} for each in tables]


def show(request: Request, agency: Agency, template: str, tab: str, **context: Any) -> HttpResponse:
    files = PriceFile.objects.filter(agency=agency)
    made_up_tables = ReferenceTable.objects.filter(file__made_up=True, in_use=True)
    roles = request.user.roles_in(agency.scope)
    shared = {
        "agency": agency,
        "tabs": TABS,
        "tab": f"prices:{tab}",
        "settings": PriceSettings.of(agency),
        "citations": citations(agency),
        "has_files": files.loaded().exists(),
        "outdated": files.outdated().count(),
        "made_up": files.filter(made_up=True).exists()
        or made_up_tables.filter(file__agency=agency).exists(),
        "is_analyst": bool(roles & ANALYSTS),
        "is_admin": bool(roles & ADMINS),
        "most_workbook_rows": MOST_WORKBOOK_ROWS,
    }
    return render(request, f"prices/{template}.html", shared | context)


def form_page(request: Request, form: Form, title: str, **context: str) -> HttpResponse:
    return render(request, "portal/form_page.html", {"form": form, "title": title, **context})


def wants_download(request: Request) -> bool:
    return request.GET.get("download") in ("csv", "xlsx")


def download(
    request: Request,
    table: Table,
    filters: Filters | None = None,
    cited: Sequence[dict[str, Any]] = (),
    *more: Table,
) -> HttpResponse:
    """CSV has the first table alone. A workbook has them all, and names the reference tables."""
    name = f"prices-{table.name.lower()}"
    if request.GET["download"] == "csv":
        return exports.download(exports.to_csv(table), f"{name}.csv")
    notes = [*table.notes, filters.described() if filters else ""]
    kept = within_limit(table.rows, MOST_WORKBOOK_ROWS, "Download CSV, or narrow the filters.")
    sheets = [replace(table, rows=list(kept), notes=notes), *more]
    if cited:
        columns = [Column("Table"), Column("File"), Column("Year", "number")]
        rows = [(each["label"], each["name"], each["year"]) for each in cited]
        sheets.append(Table("Reference tables", columns, rows))
    return exports.download(exports.to_xlsx(*sheets), f"{name}.xlsx")


def within_limit(
    rows: Iterable[Row], most: int, advice: str = "Narrow the filters."
) -> Iterator[Row]:
    for count, row in enumerate(rows, 1):
        if count > most:
            raise Refused(f"This download takes up to {most:,} rows. {advice}")
        yield row
