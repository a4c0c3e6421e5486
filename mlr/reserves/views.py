"""The Reserves tab: the signed triangle, the state's own, and hindsight."""

from typing import Any

import msgspec
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_GET

from mlr.filings import access_rules
from mlr.filings.views.results import shown_for
from mlr.models import Filing
from mlr.reserves import actions, display, sources
from mlr.reserves.actions import LOADERS, Kind
from mlr.reserves.evidence import Evidence, evidence_from
from mlr.reserves.forms import MethodForm, TriangleForm
from portal import access
from portal.exports import XLSX, download, safe_file_name, to_xlsx
from portal.pages.forms import posted, refusals_on
from portal.roles import AGENCY_ROLES, ALL_ROLES


@access_rules.filing_for(ALL_ROLES, post=LOADERS[Kind.FILED])
def reserves(request: access.Request, filing: Filing) -> HttpResponse:
    if "remove" in request.POST:
        actions.detach(filing.pk, by=request.user)
        messages.success(request, "The triangle was removed.")
        return redirect("reserves:filed", filing.pk)
    form = TriangleForm(*posted(request))
    if form.is_valid():
        with refusals_on(form):
            actions.attach(filing.pk, _name(form), form.triangle, form.method, by=request.user)
            messages.success(request, "The triangle is attached. It is signed with the report.")
            return redirect("reserves:filed", filing.pk)
    context = _about(request, filing, sources.filed_for(filing, request.user)) | {
        "form": form,
        "can_load": filing.is_editable and _may_load(request, filing, Kind.FILED),
    }
    return render(request, "reserves/filed.html", context)


@access_rules.filing_for(AGENCY_ROLES, post=LOADERS[Kind.ENCOUNTERS])
def encounters(request: access.Request, filing: Filing) -> HttpResponse:
    form = TriangleForm(*posted(request))
    if _changed(request, filing, Kind.ENCOUNTERS, form):
        return redirect("reserves:encounters", filing.pk)
    context = _about(request, filing, sources.encounters_for(filing, request.user)) | {
        "form": form,
        "can_load": _may_load(request, filing, Kind.ENCOUNTERS),
    }
    return render(request, "reserves/encounters.html", context)


@access_rules.filing_for(ALL_ROLES, post=LOADERS[Kind.LATER])
def hindsight(request: access.Request, filing: Filing) -> HttpResponse:
    form = TriangleForm(*posted(request))
    if _changed(request, filing, Kind.LATER, form):
        return redirect("reserves:hindsight", filing.pk)
    found = sources.look_backs(filing, request.user)
    is_state = bool(request.user.roles_in(filing.scope) & AGENCY_ROLES)
    context = {
        "filing": filing,
        "form": form,
        "look_backs": [(each, display.effects(each.compared)) for each in found],
        "can_load": filing.approved_version_id and _may_load(request, filing, Kind.LATER),
        "has_own": any(x.loaded and (x.loaded.audience == "agency") == is_state for x in found),
    }
    return render(request, "reserves/hindsight.html", context)


@access_rules.filing
@require_GET
def filed_workbook(request: access.Request, filing: Filing) -> HttpResponse:
    return _workbook(sources.filed_for(filing, request.user), f"Lag triangle {filing}")


@access_rules.review
@require_GET
def encounters_workbook(request: access.Request, filing: Filing) -> HttpResponse:
    return _workbook(sources.encounters_for(filing, request.user), f"Encounter triangle {filing}")


def _workbook(evidence: Evidence | None, name: str) -> HttpResponse:
    if evidence is None:
        raise Http404
    return download(to_xlsx(*display.tables(evidence)), f"{name}.xlsx", XLSX)


def _name(form: TriangleForm) -> str:
    return safe_file_name(form.cleaned_data["file"].name)


def _may_load(request: access.Request, filing: Filing, kind: Kind) -> bool:
    return bool(request.user.roles_in(filing.scope) & LOADERS[kind])


def _changed(request: access.Request, filing: Filing, kind: Kind, form: TriangleForm) -> bool:
    if "remove" in request.POST:
        actions.remove(filing.pk, kind, by=request.user)
        messages.success(request, "The triangle was removed.")
        return True
    if form.is_valid():
        with refusals_on(form):
            actions.load(filing.pk, kind, _name(form), form.triangle, form.method, by=request.user)
            messages.success(request, "The triangle was loaded.")
            return True
    return False


def _about(request: access.Request, filing: Filing, evidence: Evidence | None) -> dict[str, Any]:
    """Anyone may try another method, which changes nothing."""
    context: dict[str, Any] = {"filing": filing}
    if evidence is None:
        return context
    shown = shown_for(request, filing)
    start = msgspec.structs.asdict(evidence.method)
    trial = MethodForm(
        request.GET if "try-tail" in request.GET else None, initial=start, prefix="try"
    )
    if trial.is_valid():
        dates = shown.rulebook.dates if shown else filing.period.dates
        with refusals_on(trial):
            evidence = evidence_from(evidence.file, evidence.triangle, trial.method, dates)
            context["is_trial"] = True
    category = request.GET.get("category")
    category = category if category in evidence.triangle.categories else None
    compared = sources.compare(shown, evidence.summary.chosen) if shown else None
    return context | {
        "reserves": display.Shown(evidence, compared),
        "trial": trial,
        "category": category,
        "categories": list(evidence.triangle.categories),
        "heat_map": display.heat_map(evidence, category),
    }
