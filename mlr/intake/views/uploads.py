"""Upload the workbook, preview, apply. Any other sheet goes on to the ledger's pages."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from mlr.engine import format_mlr
from mlr.filings import access_rules
from mlr.filings.drafts import Draft
from mlr.intake import actions
from mlr.intake.forms import ApplyForm, UploadForm
from mlr.intake.models import Upload
from mlr.models import Filing
from portal import access
from portal.errors import Refused
from portal.pages.forms import posted, refusals_on
from portal.reading.errors import Unreadable
from reconciliation.ledgers.models import Ledger

own_upload = access.owned(
    Upload.objects.select_related(
        "filing__agency", "filing__plan", "filing__contract", "filing__period"
    ),
    "upload",
)


@access_rules.draft
def excel(request: access.Request, filing: Filing) -> HttpResponse:
    form = UploadForm(*posted(request))
    if form.is_valid():
        with refusals_on(form):
            upload = actions.receive(filing, form.cleaned_data["file"], by=request.user)
            return _next_page(upload)
    return render(request, "intake/excel.html", {"filing": filing, "form": form})


def _next_page(upload: Upload) -> HttpResponse:
    if upload.is_workbook:
        return redirect("intake:preview", upload.pk)
    return redirect("intake:ledger_open", upload.filing_id, upload.ledger_id)


@own_upload
def match(request: access.Request, upload: Upload) -> HttpResponse:
    if upload.is_workbook:
        return _next_page(upload)
    return redirect("intake:ledger_accounts", upload.filing_id, _ledger(request, upload).pk)


def _ledger(request: access.Request, upload: Upload) -> Ledger:
    try:
        return actions.ledger_of(upload, by=request.user)
    except Unreadable as error:
        raise Refused(str(error)) from error


@own_upload
def preview(request: access.Request, upload: Upload) -> HttpResponse:
    if not upload.is_workbook and upload.mapping is None:
        return redirect("intake:ledger_open", upload.filing_id, _ledger(request, upload).pk)
    form = ApplyForm(*posted(request))
    if form.is_valid():
        with refusals_on(form):
            outcome = actions.apply(
                upload,
                by=request.user,
                seen_revision=form.cleaned_data["revision"],
                overwrite=request.POST.getlist("overwrite"),
            )
            count = f": {len(outcome.changes):,} changed" if outcome.changes else ""
            messages.success(request, f"The draft holds the entries of {upload.name}{count}.")
            return redirect(upload.filing)
    if not upload.is_workbook:
        return redirect("intake:ledger_preview", upload.filing_id, _ledger(request, upload).pk)
    filing = Filing.objects.with_parties().get(pk=upload.filing_id)
    try:
        proposal = actions.proposal_of(upload, Draft(filing))
    except Unreadable as error:  # the period's dates or rulebook have changed since the upload
        raise Refused(str(error)) from error
    results = (proposal.draft.evaluation.result, proposal.result_after)
    context = {
        "filing": filing,
        "upload": upload,
        "form": form,
        "changes": proposal.shown(proposal.changes),
        "contested": proposal.shown(proposal.contested),
        "unmatched": proposal.unmatched,
        "mlrs": [format_mlr(result.adjusted_mlr, result.minimum_mlr) for result in results],
        "remittances": [result.remittance for result in results],
        "is_signed": proposal.draft.signature is not None,
    }
    return render(request, "intake/preview.html", context)
