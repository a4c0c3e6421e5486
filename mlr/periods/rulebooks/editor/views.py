from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from mlr.engine import PART_LABELS, Part, Rulebook, parse_rulebook
from mlr.engine.schema import ReconciliationRow, Schedule
from mlr.models import RulebookDraft
from mlr.periods.rulebooks import in_words
from mlr.periods.rulebooks.available import rulebook_named
from mlr.periods.rulebooks.editor import actions
from mlr.periods.rulebooks.editor.comparing import differences_in_words
from mlr.periods.rulebooks.editor.edit_form import EditForm
from mlr.periods.rulebooks.editor.general_forms import DraftTermsForm, StartForm, WordingForm
from mlr.periods.rulebooks.editor.line_forms import LineForm, PartForm
from mlr.periods.rulebooks.editor.pasting import PasteForm
from mlr.periods.rulebooks.editor.rule_forms import (
    STARTING_POINTS,
    ReconciliationRowForm,
    RemovalForm,
    SettlementForm,
)
from mlr.periods.rulebooks.editor.sample import SampleForm, sample_of
from mlr.periods.rulebooks.editor.schedule_form import ScheduleForm
from mlr.periods.rulebooks.views import render_trial
from mlr.periods.terms import described
from portal import access, exports
from portal.models import Agency
from portal.pages.forms import posted, refusals_on
from portal.roles import Role

admin = access.owned(RulebookDraft.objects.select_related("agency"), "draft", {Role.ADMIN})
_RULES = {"settlement": "Settlements", "reconcile": "Reconciliation", "schedule": "Schedules"}


@access.agency({Role.ADMIN})
def start(request: access.Request, agency: Agency) -> HttpResponse:
    initial = {"parent": request.GET["parent"]} if "parent" in request.GET else {}
    form = StartForm(agency, posted(request)[0], initial=initial)
    if form.is_valid():
        with refusals_on(form):
            parent = rulebook_named(agency, form.cleaned_data["parent"])
            draft = actions.start(agency, parent, form.cleaned_data["title"], by=request.user)
            return redirect("catalog:draft", draft.pk)
    context = {
        "title": "Make your state's rulebook",
        "form": form,
        "button": "Start",
        "back": reverse("catalog:shelf", args=[agency.pk]),
    }
    return render(request, "portal/form_page.html", context)


@access.agency({Role.ADMIN})
@require_POST
def reopen(request: access.Request, agency: Agency, name: str) -> HttpResponse:
    row = get_object_or_404(agency.rulebooks, name=name)
    draft = actions.reopen(row, parse_rulebook(row.source), by=request.user)
    return redirect("catalog:draft", draft.pk)


@admin
def terms(request: access.Request, draft: RulebookDraft) -> HttpResponse:
    form = DraftTermsForm(draft, posted(request)[0])
    return _edit(request, form, "terms", "terms", {"terms": described(draft.parent.terms)})


@admin
def wording(request: access.Request, draft: RulebookDraft) -> HttpResponse:
    return _edit(request, WordingForm(draft, posted(request)[0]), "wording", "wording")


@admin
def lines(request: access.Request, draft: RulebookDraft, part: str) -> HttpResponse:
    form = PartForm(draft, _part(part), posted(request)[0])
    moved = next((f"#{way}_{key}" for way in ("up", "down") if (key := form.data.get(way))), "")
    context = {"part": part, "parts": PART_LABELS}
    return _edit(request, form, "lines", "lines", context, lambda: request.path + moved)


@admin
def line(request: access.Request, draft: RulebookDraft, part: str, key: str = "") -> HttpResponse:
    found = _entry(draft.rulebook.form.lines, key) if key else None
    form = LineForm(draft, found, _part(part), posted(request)[0])
    context = {"line": key and draft.rulebook.line(key), "back": _lines_url(draft, part)}
    return _edit(request, form, "line", "lines", context, lambda: _lines_url(draft, form.part))


@admin
def paste(request: access.Request, draft: RulebookDraft, part: str) -> HttpResponse:
    first: Part = "claims" if part == "membership" else _part(part)
    form, back = PasteForm(draft, first, posted(request)[0]), _lines_url(draft, part)
    return _edit(request, form, "paste", "lines", {"back": back}, lambda: back, form.is_confirmed)


@admin
def rules(request: access.Request, draft: RulebookDraft, table: str) -> HttpResponse:
    if table not in _RULES:
        raise Http404
    context = {
        "rules": in_words.rules_of(draft.rulebook)[table],
        "starting_points": STARTING_POINTS,
        "usual_rows": draft.rulebook.rows.values(),
    }
    return _edit(request, RemovalForm(draft, table, posted(request)[0]), "rules", table, context)


@admin
def rule(request: access.Request, draft: RulebookDraft, table: str, key: str = "") -> HttpResponse:
    known, data = draft.rulebook.form, posted(request)[0]
    form: EditForm
    if table == "settlement":
        new = STARTING_POINTS.get(request.GET.get("like", ""), STARTING_POINTS["own-mlr"])
        form = SettlementForm(draft, _entry(known.settlements, key) if key else new, data)
    elif table == "reconcile":
        row = _entry(known.reconciliation_rows, key) if key else ReconciliationRow("", "", {})
        form = ReconciliationRowForm(draft, row, data)
    elif table == "schedule":
        blank = Schedule(key="", label="", columns=())
        form = ScheduleForm(draft, _entry(known.schedules, key) if key else blank, data)
    else:
        raise Http404
    back = reverse("catalog:draft_rules", args=[draft.pk, table])
    return _edit(request, form, table, table, {"back": back, "is_new": not key}, lambda: back)


@admin
def trial(request: access.Request, draft: RulebookDraft) -> HttpResponse:
    return render_trial(request, draft.rulebook, {"agency": draft.agency, "edited": draft})


@admin
def review(request: access.Request, draft: RulebookDraft) -> HttpResponse:
    if "download" in request.GET:
        whole = request.GET["download"] != "differences"
        text = draft.source if whole else actions.written_form(draft)
        return exports.download(text.encode(), f"{draft.name}.toml")
    form = EditForm(draft, posted(request)[0])
    if form.is_valid():
        with refusals_on(form):
            if "discard" in request.POST:
                actions.discard(draft, seen_revision=form.seen_revision, by=request.user)
                messages.success(request, "The draft was discarded.")
            else:
                row = actions.publish(draft, seen_revision=form.seen_revision, by=request.user)
                messages.success(request, f"{row.title} is published. A period can now use it.")
            return redirect("catalog:shelf", draft.agency_id)
    context = {
        "differences": differences_in_words(draft.parent, draft.rulebook),
        "replaces": draft.agency.rulebooks.filter(name=draft.name).exists(),
    }
    return _render(request, form, "review", "review", context)


def _edit(
    request: access.Request,
    form: EditForm,
    page: str,
    tab: str,
    context: dict[str, Any] | None = None,
    done: Callable[[], str] | None = None,
    may_save: bool = True,
) -> HttpResponse:
    """A request from htmx only recomputes the sample, with what has been typed so far."""
    if request.method == "POST" and "more" in request.POST:
        form.errors.clear()
        return _render(request, form, page, tab, context)
    edited = form.edited()
    if request.htmx:
        faults = [message for errors in form.errors.values() for message in errors]
        shown = _sample(request, edited or form.rulebook) | {"faults": faults}
        return render(request, "rulebooks/editor/_sample_result.html", shown)
    if edited and may_save and "sample" not in request.POST:
        with refusals_on(form):
            actions.save(form.draft, edited, seen_revision=form.seen_revision, by=request.user)
            messages.success(request, "Saved in the draft.")
            return redirect(done() if done else request.path)
    return _render(request, form, page, tab, context, edited)


def _render(
    request: access.Request,
    form: EditForm,
    page: str,
    tab: str,
    context: dict[str, Any] | None = None,
    edited: Rulebook | None = None,
) -> HttpResponse:
    draft = form.draft
    tabs = {
        "terms": ("Terms", reverse("catalog:draft", args=[draft.pk])),
        "lines": ("Lines", _lines_url(draft, "claims")),
        **{t: (n, reverse("catalog:draft_rules", args=[draft.pk, t])) for t, n in _RULES.items()},
        "wording": ("Wording", reverse("catalog:draft_wording", args=[draft.pk])),
        "review": ("Review and publish", reverse("catalog:draft_review", args=[draft.pk])),
    }
    shared = {"draft": draft, "form": form, "tab": tab, "tabs": tabs}
    shared |= _sample(request, edited or form.rulebook)
    return render(request, f"rulebooks/editor/{page}.html", shared | (context or {}))


def _sample(request: access.Request, rulebook: Rulebook) -> dict[str, Any]:
    typed = {f"sample-{n}": request.POST.get(f"sample-{n}", v) for n, v in SampleForm.usual.items()}
    form = SampleForm(typed, prefix="sample")
    for field in form.fields.values():
        field.widget.attrs["form"] = "edit"
    sample = sample_of(rulebook, **form.cleaned_data) if form.is_valid() else None
    return {"sample_form": form, "sample": sample}


def _part(name: str) -> Part:
    for part in PART_LABELS:
        if part == name:
            return part
    raise Http404


def _entry(entries: Any, key: str) -> Any:
    for entry in entries:
        if entry.key == key:
            return entry
    raise Http404


def _lines_url(draft: RulebookDraft, part: str) -> str:
    return reverse("catalog:draft_lines", args=[draft.pk, part])
