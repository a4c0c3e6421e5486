"""Upload, match the rows if it is the plan's own sheet, preview, apply."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from mlr.engine import format_mlr
from mlr.filings import access_rules
from mlr.filings.drafts import Draft
from mlr.intake import actions
from mlr.intake.forms import ApplyForm, LayoutForm, MappingForm, UploadForm
from mlr.intake.models import RememberedMapping, Upload
from mlr.intake.own_sheet import proposing
from mlr.intake.own_sheet.rows import rows_of
from mlr.intake.own_sheet.values import Mapping
from mlr.intake.proposals import proposal_of
from mlr.models import Filing
from portal import access
from portal.errors import Refused
from portal.pages.forms import posted, refusals_on
from portal.reading.errors import Unreadable
from portal.reading.limits import FILINGS
from portal.reading.tables import read_sheets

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
            return redirect("intake:preview" if upload.is_workbook else "intake:match", upload.pk)
    return render(request, "intake/excel.html", {"filing": filing, "form": form})


@own_upload
def match(request: access.Request, upload: Upload) -> HttpResponse:
    if upload.is_workbook:
        return redirect("intake:preview", upload.pk)
    filing, sheets = upload.filing, read_sheets(upload.read(), FILINGS)
    rulebook = filing.rulebook
    memory = RememberedMapping.objects.filter(contract=filing.contract_id).first()
    layouts = {str(n): proposing.layout_of(sheets, n, rulebook) for n in range(len(sheets))}
    proposed = layouts.get(request.GET.get("sheet", "")) or proposing.propose_layout(
        sheets, rulebook, memory.sheet if memory else ""
    )
    columns = LayoutForm(request.GET, sheets[proposed.sheet], proposed, rulebook)
    context: dict[str, Any] = {
        "filing": filing,
        "upload": upload,
        "sheets": [(n, sheet.name) for n, sheet in enumerate(sheets) if layouts[str(n)]],
        "columns": columns,
        "form": columns,
    }
    if columns.is_valid():
        with refusals_on(columns):
            rows = rows_of(sheets, columns.layout)
            guesses = proposing.guess_lines(rows, rulebook, memory.rows if memory else {})
            form = MappingForm(posted(request)[0], rows, guesses, rulebook)
            context |= {"form": form, "mapping": form}
            if form.is_valid():
                with refusals_on(form):
                    mapping = Mapping(columns.layout, form.choices)
                    actions.confirm_mapping(upload, mapping, by=request.user)
                    return redirect("intake:preview", upload.pk)
    return render(request, "intake/match.html", context)


@own_upload
def preview(request: access.Request, upload: Upload) -> HttpResponse:
    if not upload.is_workbook and upload.mapping is None:
        return redirect("intake:match", upload.pk)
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
    filing = Filing.objects.with_parties().get(pk=upload.filing_id)
    try:
        proposal = proposal_of(upload, Draft(filing))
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
