from django.urls import URLPattern, URLResolver, include, path

from mlr.filings.views import (
    attachments,
    bridge,
    entry,
    overview,
    results,
    schedules,
    signoff,
    versions,
)

app_name = "mlr"

filing_pages: list[URLPattern | URLResolver] = [
    path("", overview.task_list, name="filing"),
    path("history/", overview.history, name="history"),
    path("sections/<slug:section>/", entry.section_page, name="section"),
    path("save/", entry.autosave, name="save"),
    path("schedules/", schedules.first, name="schedules"),
    path("schedules/<slug:key>/", schedules.schedule_page, name="schedule"),
    path("schedules/", include("mlr.intake.schedules.urls")),
    path("carry-forward/", entry.carry_forward, name="carry_forward"),
    path("attachments/", attachments.attachments, name="attachments"),
    path("attachments/remove/", attachments.remove, name="remove_attachment"),
    path("summary/", results.summary, name="summary"),
    path("what-if/", results.what_if, name="what_if"),
    path("calculation/", results.calculation, name="calculation"),
    path("bridge/", bridge.bridge, name="bridge"),
    path("send/", signoff.send_to_officer, name="send_to_officer"),
    path("attest/", signoff.attest, name="attest"),
    path("submit/", signoff.submit, name="submit"),
    path("reopen/", signoff.reopen, name="reopen"),
]

urlpatterns = [
    path("plans/<int:plan_id>/filings/", overview.filings, name="filings"),
    path("filings/<int:filing_id>/", include(filing_pages)),
    path("versions/<int:version_id>/", versions.version_page, name="version"),
    path("documents/<int:document_id>/", versions.document, name="document"),
    path("attachments/<int:attachment_id>/", attachments.download, name="attachment"),
    path("demo/", include("mlr.demo.urls")),
]
