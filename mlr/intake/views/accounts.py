"""The page on which a ledger's accounts are mapped."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render

from mlr.intake.forms import ApplyForm
from mlr.intake.ledger import mapping
from mlr.intake.ledger.worksheet import VIEWS, Worksheet, group_in
from mlr.intake.views.ledgers import once_read
from mlr.models import Filing
from portal import access
from portal.errors import Stale
from portal.pages.forms import posted, refusals_on
from reconciliation.ledgers.models import Ledger, PlanMap

ROWS_ON_A_PAGE = 100


@once_read
def accounts(request: access.Request, filing: Filing, ledger: Ledger) -> HttpResponse:
    sheet = Worksheet(ledger, filing, PlanMap.of(filing.plan).rules)
    text, view = request.GET.get("q", "").strip()[:100], request.GET.get("show", "")
    view = view if view in VIEWS else "new" if sheet.places["new"] else "all"
    found = sheet.search(view, text)
    page = Paginator(found, ROWS_ON_A_PAGE).get_page(request.GET.get("page"))
    form, typed, problems = ApplyForm(*posted(request)), {}, {}
    if form.is_valid():
        with refusals_on(form):
            if form.cleaned_data["revision"] != ledger.revision:
                raise Stale("Someone else has changed how this ledger is read. Check it again.")
            typed = _typed(request.POST, ledger)
            try:
                return _save(request, sheet, typed, found, text)
            except mapping.BadRows as refusal:
                problems = refusal.by_place
                raise
    rows = sheet.rows(sorted({*page, *(place for place, row in typed.items() if row.is_changed)}))
    for row in rows:
        if (given := typed.get(row.place)) and given.is_changed:
            row.text, row.reverse, row.split = given.text, given.reverse, []
            row.problem = problems.get(row.place, "")
    context = {
        "filing": filing,
        "ledger": ledger,
        "form": form,
        "sheet": sheet,
        "notes": sheet.balance.notes,
        "views": [(key, label, len(sheet.places[key])) for key, label in VIEWS.items()],
        "view": view,
        "search": text,
        "page": page,
        "rows": rows,
        "picked": _places(request.POST.getlist("pick"), ledger),
    }
    return render(request, "ledgers/accounts.html", context)


def _places(texts: list[str], ledger: Ledger) -> list[int]:
    return [
        int(t)
        for t in texts
        if t.isascii() and t.isdecimal() and len(t) < 7 and int(t) < ledger.accounts
    ]


def _typed(data: QueryDict, ledger: Ledger) -> dict[int, mapping.Typed]:
    names = [name.removeprefix("line-") for name in data if name.startswith("line-")]
    return {
        place: mapping.Typed(
            str(data.get(f"was-{place}", "")),
            " ".join(str(data.get(f"line-{place}", "")).split())[:300],
            f"reverse-{place}" in data,
        )
        for place in _places(names, ledger)
    }


def _save(
    request: access.Request,
    sheet: Worksheet,
    typed: dict[int, mapping.Typed],
    found: list[int],
    search: str,
) -> HttpResponse:
    ledger, filing, button = sheet.ledger, sheet.filing, request.POST.get("do", "save")
    line, bulk = request.POST.get("bulk", "").strip()[:300], None
    if button == "found":
        bulk = mapping.Bulk(found, line, group_in(search))
    elif button == "picked":
        bulk = mapping.Bulk(_places(request.POST.getlist("pick"), ledger), line)
    accept = None if button == "accept" else set(typed) if button == "save" else ()
    count = mapping.map_accounts(ledger, filing, typed, by=request.user, accept=accept, bulk=bulk)
    if button == "accept":
        return redirect("intake:ledger_preview", filing.pk, ledger.pk)
    messages.success(request, f"The map is saved: {count:,} rule{'s' * (count != 1)} changed.")
    return redirect(request.get_full_path())
