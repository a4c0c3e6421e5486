"""Entering figures and text: a section's page, its autosave, and carrying forward."""

from typing import Annotated, Any

import msgspec
from django.contrib import messages
from django.http import Http404, HttpResponse, JsonResponse
from django.middleware.csrf import get_token
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from mlr.engine import PART_LABELS
from mlr.filings import access_rules, carrying_forward, grids, sections
from mlr.filings.actions import edits
from mlr.filings.drafts import Draft
from mlr.filings.forms.sections import SectionForm
from mlr.filings.live_result import live_figures
from mlr.filings.views import reconciliation
from mlr.models import Filing
from portal import access
from portal.errors import Refused

MOST_EDITS = 1_000


class TypedEdit(msgspec.Struct):
    field: str
    value: str
    seen: str


class Typed(msgspec.Struct):
    """The body of an autosave. `revision` is that of the figures on the page."""

    section: str
    edits: Annotated[list[TypedEdit], msgspec.Meta(max_length=MOST_EDITS)]
    revision: int | None = None


@access_rules.draft
@require_http_methods(["GET", "POST"])
def section_page(request: access.Request, filing: Filing, section: str) -> HttpResponse:
    if section not in sections.sections_of(filing.rulebook):
        raise Http404
    if section in sections.OWN_PAGES:
        return redirect(sections.section_url(filing.pk, section))
    draft = Draft(filing)
    if request.method == "GET":
        if not filing.is_editable:
            return redirect(filing)
        edits.mark_opened(filing, section)
        return _section(request, draft, section, SectionForm(draft, section))

    form, draft, status = save_form(request, draft, SectionForm(draft, section, request.POST))
    if status:
        return _section(request, draft, section, form, status)
    if "zero" in request.POST:
        count = len(edits.zero_the_rest(filing.pk, section, by=request.user).changes)
        messages.success(request, f"Blank amounts set to 0: {count}.")
        return redirect(sections.section_url(filing.pk, section))
    if section == "reconciliation" and reconciliation.pressed(request, draft):
        return redirect(sections.section_url(filing.pk, section))
    following = sections.section_after(section, draft.rulebook)
    if section == "membership" and draft.figures.nil_reason:
        following = "summary"
    elif following == "attachments" and draft.statements:
        # The statements bring their own files, so nothing is asked for there.
        edits.mark_opened(draft.filing, following)
        following = "summary"
    return redirect(sections.section_url(filing.pk, following))


def save_form(
    request: access.Request, draft: Draft, form: SectionForm
) -> tuple[SectionForm, Draft, int | None]:
    """With a status, not all was saved, and the form that says why must be shown."""
    try:
        outcome = edits.save_each(draft.filing.pk, form.edits(), by=request.user)
    except Refused as refusal:
        form.is_valid()
        form.add_error(None, f"Nothing was saved. {refusal}")
        return form, draft, 409
    if outcome.problems or outcome.conflicts:
        return form.after(outcome, form.section), outcome.draft, 200
    return form, outcome.draft, None


def _section(
    request: access.Request, draft: Draft, section: str, form: SectionForm, status: int = 200
) -> HttpResponse:
    context = section_context(draft, section) | {"form": form}
    if section in PART_LABELS:
        rows = grids.line_rows(form, draft, section)
        context |= {
            "rows": rows,
            "columns": {column for row in rows for column in row.cells},
            "has_money": any(row.line.kind == "money" for row in rows),
            "period_column": draft.rulebook.column_label("period"),
            "other_column": draft.rulebook.column_label("other_months"),
        }
    elif section == "reconciliation":
        context["rows"] = grids.audited_rows(form, draft)
        context |= reconciliation.page_context(form, draft)
    page = "lines" if section in PART_LABELS else section
    return render(request, f"filings/sections/{page}.html", context, status=status)


def section_context(draft: Draft, section: str) -> dict[str, Any]:
    tasks = sections.task_list(draft)
    return {
        "filing": draft.filing,
        "section": section,
        "title": next(task.label for task in tasks if task.key == section),
        "tasks": tasks,
        "live": live_figures(draft, section),
        "terms": draft.filing.terms,
        "settlements": draft.evaluation.result.settlements,
        "signature": draft.signature,
    }


@access_rules.draft_unread
@require_http_methods(["GET", "POST"])
def autosave(request: access.Request, filing: Filing) -> HttpResponse:
    if request.method == "GET":
        # Signing in again changes the token, and the page with the unsaved text is still open.
        return JsonResponse({"token": get_token(request)})
    try:
        typed = msgspec.json.decode(request.body, type=Typed)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        return JsonResponse({"detail": f"The edits could not be read: {error}."}, status=400)
    made = [edits.Edit(edit.field, edit.value, edit.seen) for edit in typed.edits]
    outcome = edits.save_each(filing.pk, made, by=request.user)
    draft = outcome.draft
    revision = draft.filing.revision
    names = {edit.field for edit in made if edit.field in draft.fields}
    if typed.revision is not None and typed.revision + bool(outcome.changes) != revision:
        # A colleague has saved too, so the page gets their figures.
        cells = [cell for cell in draft.fields.values() if not cell.columns]
        names |= {cell.name for cell in cells if cell.section == typed.section}
    values = {name: draft.value(name) for name in names}
    answer = {
        "revision": revision,
        "values": {n: {"value": v, "shown": draft.fields[n].show(v)} for n, v in values.items()},
        "problems": outcome.problems,
        "conflicts": {name: _last_editor(draft.filing, name) for name in outcome.conflicts},
        "live": live_figures(draft, typed.section),
    }
    return HttpResponse(msgspec.json.encode(answer), content_type="application/json")


def _last_editor(filing: Filing, name: str) -> str:
    recent = edits.edits_since(filing, max(filing.revision - 200, 0))
    return next((event.actor_name for event, change in recent if change.field == name), "Someone")


@access_rules.draft
@require_http_methods(["GET", "POST"])
def carry_forward(request: access.Request, filing: Filing) -> HttpResponse:
    draft, last = Draft(filing), carrying_forward.last_report(filing)
    values = carrying_forward.carried_values(draft, last) if last else {}
    if request.method == "POST" and last:
        chosen = request.POST.getlist("fields")
        made = [edits.Edit(n, v, draft.value(n)) for n, v in values.items() if n in chosen]
        source = f"carried forward from {last.filing.period}"
        outcome = edits.save_each(filing.pk, made, by=request.user, source=source)
        messages.success(request, f"Entries {source}: {len(outcome.changes)}.")
        return redirect(filing)
    offered = [(draft.fields[name], value) for name, value in values.items()]
    context = {"filing": filing, "last_report": last, "offered": offered}
    return render(request, "filings/carry_forward.html", context)
