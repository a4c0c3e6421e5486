from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_GET, require_POST

from mlr.engine import PART_LABELS, Rulebook, Terms, evaluate, parse_rulebook
from mlr.engine.differences import differences
from mlr.engine.loading import as_toml
from mlr.filings import access_rules
from mlr.filings.presentation import Presentation
from mlr.models import Period
from mlr.periods.rulebooks import actions, in_words
from mlr.periods.rulebooks.available import Shelved, parent_of, shelf_of
from mlr.periods.rulebooks.forms import TrialForm, UploadForm
from mlr.periods.terms import described
from portal import access, exports
from portal.models import Agency
from portal.pages.forms import posted, refusals_on
from portal.roles import AGENCY_ROLES, Role


@access.agency(AGENCY_ROLES, post={Role.ADMIN})
def shelf(request: access.Request, agency: Agency) -> HttpResponse:
    form = UploadForm(*posted(request))
    if form.is_valid():
        with refusals_on(form):
            row = actions.upload(agency, form.cleaned_data["file"], by=request.user)
            messages.success(request, f"{row.title} is valid. Try it before a period uses it.")
            return redirect("catalog:trial", agency.pk, row.name)
    context = {
        "agency": agency,
        "shelf": shelf_of(agency),
        "drafts": agency.rulebook_drafts.select_related("changed_by"),
        "form": form,
        "is_admin": Role.ADMIN in request.user.roles_in(agency.scope),
    }
    return render(request, "rulebooks/available.html", context)


@access.agency(AGENCY_ROLES)
@require_GET
def read(request: access.Request, agency: Agency, name: str) -> HttpResponse:
    book = _find(agency, name)
    rulebook = parse_rulebook(book.source)
    if book.upload and request.GET.get("download") == "differences":
        text = as_toml(differences(parent_of(book.upload).form, rulebook.form))
        return exports.download(text.encode(), f"{name}.toml")
    context = {"agency": agency, "parent": parent_of(book.upload) if book.upload else None}
    return _read(request, rulebook, rulebook.terms, context)


@access_rules.period
@require_GET
def of_period(request: access.Request, period: Period) -> HttpResponse:
    return _read(
        request, period.rulebook, period.terms, {"agency": period.agency, "period": period}
    )


def _read(
    request: access.Request, rulebook: Rulebook, terms: Terms, context: dict[str, Any]
) -> HttpResponse:
    if "download" in request.GET:
        return exports.download(rulebook.source.encode(), f"{rulebook.name}.toml")
    context |= {
        "rulebook": rulebook,
        "terms": described(terms),
        "parts": in_words.parts_of(rulebook),
        "rules": in_words.rules_of(rulebook),
        "credibility": in_words.credibility_of(rulebook),
    }
    return render(request, "rulebooks/rulebook.html", context)


@access.agency(AGENCY_ROLES)
def trial(request: access.Request, agency: Agency, name: str) -> HttpResponse:
    return render_trial(request, parse_rulebook(_find(agency, name).source), {"agency": agency})


def render_trial(
    request: access.Request, rulebook: Rulebook, context: dict[str, Any]
) -> HttpResponse:
    """Stores nothing."""
    form = TrialForm(request.POST if request.method == "POST" else None, rulebook)
    context |= {"rulebook": rulebook, "form": form}
    if form.is_valid():
        evaluation = evaluate(rulebook, form.report, rulebook.terms)
        context["shown"] = Presentation(rulebook, form.report, rulebook.terms, evaluation)
        context["findings"] = [
            finding
            for finding in evaluation.findings
            if finding.section in (*PART_LABELS, "summary")
            and finding.column == "period"
            and finding.code != "element_absent"
        ]
    return render(request, "rulebooks/trial.html", context)


@access.agency({Role.ADMIN})
@require_POST
def remove(request: access.Request, agency: Agency, name: str) -> HttpResponse:
    actions.remove(agency, name, by=request.user)
    messages.success(request, f"Removed {name}. Periods that use it keep their own copy.")
    return redirect("catalog:shelf", agency.pk)


def _find(agency: Agency, name: str) -> Shelved:
    for book in shelf_of(agency):
        if book.name == name:
            return book
    raise Http404
