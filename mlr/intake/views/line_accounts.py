"""One line, opened to its accounts and its top-side adjustments."""

from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_GET

from mlr.filings import access_rules, exhibits
from mlr.filings.drafts import Draft
from mlr.intake.forms import AdjustmentForm, ApplyForm, ReasonForm
from mlr.intake.ledger import actions, exhibit, lines
from mlr.models import Filing, Version
from portal import access
from portal.pages.forms import refusals_on


def _page(
    request: access.Request,
    value: exhibit.LedgerLines,
    line: exhibit.LineAccounts,
    context: dict[str, Any],
) -> HttpResponse:
    page = Paginator(line.accounts, 200).get_page(request.GET.get("page"))
    return render(
        request, "ledgers/line.html", {"exhibit": value, "line": line, "page": page} | context
    )


@access_rules.version
@require_GET
def of_version(request: access.Request, version: Version, key: str) -> HttpResponse:
    value = exhibits.value_of(exhibit.NAME, version.snapshot.content.exhibits)
    if value is None or (line := value.line(key)) is None:
        raise Http404
    return _page(request, value, line, {"filing": version.filing, "version": version})


@access_rules.draft
def of_draft(request: access.Request, filing: Filing, key: str) -> HttpResponse:
    if key not in lines.targets_of(filing.rulebook):
        raise Http404
    if exhibit.NAME not in filing.exhibits:
        return redirect("intake:ledger", filing.pk)
    button, data = request.POST.get("do", ""), request.POST
    adding = AdjustmentForm(data if button == "add" else None)
    explaining = ReasonForm(data if button == "explain" else None, auto_id="typed_%s")
    undoing = ApplyForm(data if button.isascii() and button.isdecimal() else None)
    form = next((each for each in (explaining, undoing) if each.is_bound), adding)
    if form.is_valid():
        given, by = form.cleaned_data, request.user
        with refusals_on(form):
            if form is undoing:
                actions.undo_adjustment(
                    filing.pk, key, int(button[:9]), by=by, seen_revision=given["revision"]
                )
            else:
                actions.adjust(
                    filing.pk,
                    key,
                    given.get("amount"),
                    given["reason"],
                    by=by,
                    seen_revision=given["revision"],
                )
            return redirect(request.get_full_path())
    value, own = exhibit.read(filing, Draft(filing).figures), filing.rulebook.line(key)
    line = value.line(key) or exhibit.LineAccounts(
        key=key, ref=own.ref, label=own.label, accounts=(), adjustments=()
    )
    context = {
        "filing": filing,
        "form": form,
        "adding": adding,
        "explaining": explaining,
        "part": own.part,
    }
    return _page(request, value, line, context | {"can_edit": filing.is_editable})
