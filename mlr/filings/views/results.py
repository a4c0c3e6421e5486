"""The summary, the detailed calculation and the what-if panel."""

from decimal import Decimal
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_GET

from mlr.engine import format_mlr
from mlr.filings import access_rules, sections, workflow
from mlr.filings.actions import edits
from mlr.filings.drafts import Draft
from mlr.filings.forms.what_if import WhatIfForm
from mlr.filings.headroom import WhatIf
from mlr.filings.presentation import Presentation
from mlr.models import Filing
from portal import access


def own_draft(request: access.Request, filing: Filing) -> Draft | None:
    """The draft, while it is open and only for the plan's own staff."""
    is_own = filing.is_editable and request.user.roles_in(filing.draft_scope)
    return Draft(filing) if is_own else None


def shown_for(
    request: access.Request, filing: Filing, draft: Draft | None = None
) -> Presentation | None:
    """The plan's open draft, or else the last version that it submitted."""
    if draft := draft or own_draft(request, filing):
        return Presentation(draft.rulebook, draft.report, filing.terms, draft.evaluation)
    if version := filing.latest_version:
        return Presentation.of(version.snapshot.content, version.snapshot.evaluation)
    return None


@access_rules.filing
@require_GET
def summary(request: access.Request, filing: Filing) -> HttpResponse:
    draft = own_draft(request, filing)
    shown = shown_for(request, filing, draft)
    context: dict[str, Any] = {"filing": filing, "shown": shown, "draft": draft}
    if shown:
        context |= _what_if(request, shown)
    if draft:
        edits.mark_opened(filing, "summary")
        findings = [(f, sections.finding_url(f, draft)) for f in sections.shown_findings(draft)]
        context |= {
            "unfinished": [t for t in sections.task_list(draft)[:-1] if t.errors],
            "warnings": [pair for pair in findings if pair[0].severity == "warning"],
            "moves": workflow.allowed(filing, request.user),
            "signature": draft.signature,
        }
    return render(request, "filings/summary.html", context)


@access_rules.filing
@require_GET
def what_if(request: access.Request, filing: Filing) -> HttpResponse:
    shown = shown_for(request, filing)
    if shown is None:
        return redirect("mlr:summary", filing.pk)
    return render(request, "filings/_what_if_result.html", _what_if(request, shown))


def _what_if(request: access.Request, shown: Presentation) -> dict[str, Any]:
    trial = WhatIf(shown.rulebook, shown.terms, shown.result, shown.report)
    form = WhatIfForm(request.GET)
    context: dict[str, Any] = {"what_if_form": form, "trial": trial, "shown": shown}
    if form.is_valid() and any(form.cleaned_data.values()):
        after = trial.after(**{k: v or Decimal(0) for k, v in form.cleaned_data.items()})
        mlr = format_mlr(after.adjusted_mlr, shown.result.minimum_mlr)
        context |= {"after": after, "after_mlr": mlr}
    return context


@access_rules.filing
@require_GET
def calculation(request: access.Request, filing: Filing) -> HttpResponse:
    draft = own_draft(request, filing)
    context = {"filing": filing, "shown": shown_for(request, filing, draft), "draft": draft}
    return render(request, "filings/calculation.html", context)
