from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_GET, require_POST

from mlr.filings import access_rules
from mlr.filings.actions import edits
from mlr.filings.drafts import Draft
from mlr.filings.forms.schedules import LoadRowsForm
from mlr.filings.schedule_tables import table_of
from mlr.filings.views.schedules import render_schedule, schedule_of
from mlr.intake.schedules.reading import read_pasted, read_schedule
from mlr.models import Filing
from portal import access, exports
from portal.errors import Stale
from portal.pages.forms import refusals_on
from portal.reading.limits import FILINGS
from portal.reading.tables import read_sheets


@access_rules.draft
@require_POST
def load(request: access.Request, filing: Filing, key: str) -> HttpResponse:
    schedule, draft = schedule_of(filing, key), Draft(filing)
    form = LoadRowsForm(draft, key, request.POST, request.FILES)
    if form.is_valid():
        with refusals_on(form):
            upload, name = form.cleaned_data["file"], f"schedule.{key}"
            if upload:
                rows, notes = read_schedule(read_sheets(upload, FILINGS), draft.rulebook, key)
            else:
                rows, notes = read_pasted(form.cleaned_data["pasted"], draft.rulebook, key)
            edit = edits.Edit(name, form.rows_with(rows), draft.value(name))
            source = f"from {upload.name}" if upload else "by pasting"
            outcome = edits.save_each(filing.pk, [edit], by=request.user, source=source)
            if outcome.conflicts:
                raise Stale("Someone changed this schedule just now. Look at it, then load again.")
            if outcome.problems:
                raise edits.BadEdits({schedule.label: outcome.problems[name]})
            messages.success(request, f"Rows loaded: {len(rows):,}.")
            for note in notes:
                messages.warning(request, note)
            return redirect("mlr:schedule", filing.pk, key)
    return render_schedule(request, Draft(filing), key, load_form=form)


@access_rules.draft
@require_GET
def download(request: access.Request, filing: Filing, key: str, ending: str) -> HttpResponse:
    table = table_of(schedule_of(filing, key), Draft(filing).report.schedules.get(key, ()))
    return exports.table_download(table, key, ending)
