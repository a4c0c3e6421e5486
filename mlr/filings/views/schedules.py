"""The tables that a rulebook asks for behind its lines, each in the grid."""

from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_GET, require_http_methods

from mlr.engine.calculation import amount_of
from mlr.engine.schedules import MOST_ROWS, lines_behind
from mlr.engine.schema import Schedule
from mlr.filings import access_rules, sections
from mlr.filings.actions import edits
from mlr.filings.drafts import Draft
from mlr.filings.forms.schedules import LoadRowsForm
from mlr.filings.forms.sections import SectionForm
from mlr.filings.views.entry import save_form, section_context
from mlr.models import Filing
from portal import access

ROWS_ON_A_PAGE = 50
BLANK_ROWS = 8


def schedule_of(filing: Filing, key: str) -> Schedule:
    if key not in filing.rulebook.schedules:
        raise Http404
    return filing.rulebook.schedules[key]


@access_rules.draft
@require_GET
def first(request: access.Request, filing: Filing) -> HttpResponse:
    if not filing.rulebook.schedules:
        return redirect(filing)
    return redirect("mlr:schedule", filing.pk, next(iter(filing.rulebook.schedules)))


@access_rules.draft
@require_http_methods(["GET", "POST"])
def schedule_page(request: access.Request, filing: Filing, key: str) -> HttpResponse:
    schedule_of(filing, key)
    draft = Draft(filing)
    if request.method == "GET":
        if not filing.is_editable:
            return redirect(filing)
        edits.mark_opened(filing, "schedules")
        return render_schedule(request, draft, key)

    # The page's own cells: the schedule may have grown or shrunk since it was drawn.
    names = [n for n in request.POST if n.startswith(f"schedule.{key}.") and n in draft.fields]
    form, draft, status = save_form(
        request, draft, SectionForm(draft, "schedules", request.POST, names)
    )
    if status:
        return render_schedule(request, draft, key, form=form, status=status)
    if (page := request.POST.get("go", "")).isdecimal() or page == "last":
        return redirect(f"{reverse('mlr:schedule', args=[filing.pk, key])}?page={page}")
    keys = list(draft.rulebook.schedules)
    if later := keys[keys.index(key) + 1 :]:
        return redirect("mlr:schedule", filing.pk, later[0])
    return redirect(
        sections.section_url(filing.pk, sections.section_after("schedules", draft.rulebook))
    )


def render_schedule(
    request: access.Request,
    draft: Draft,
    key: str,
    *,
    form: SectionForm | None = None,
    load_form: LoadRowsForm | None = None,
    status: int = 200,
) -> HttpResponse:
    schedule, used = draft.rulebook.schedules[key], len(draft.schedules.rows(key))
    pages = Paginator(range(1, min(used + BLANK_ROWS, MOST_ROWS) + 1), ROWS_ON_A_PAGE)
    asked = request.GET.get("page")
    page = pages.get_page(pages.num_pages if asked == "last" else asked)
    numbers = sorted({int(name.split(".")[2]) for name in form.cells}) if form else list(page)
    names = {n: [f"schedule.{key}.{n}.{c.key}" for c in schedule.columns] for n in numbers}
    form = form or SectionForm(draft, "schedules", names=(x for row in names.values() for x in row))
    context: dict[str, Any] = section_context(draft, "schedules") | {
        "form": form,
        "load_form": load_form or LoadRowsForm(draft, key),
        "schedule": schedule,
        "schedules": draft.rulebook.schedules.values(),
        "page": page,
        "most_rows": MOST_ROWS,
        "rows": {n: [form[x] if x in form.cells else "" for x in row] for n, row in names.items()},
        "lines": [
            (draft.rulebook.line(line), amount_of(draft.figures.lines, line), f"{key}_{line}")
            for line in lines_behind(schedule)
        ],
    }
    return render(request, "filings/sections/schedule.html", context, status=status)
