from django.urls import include, path

from mlr.intake.views import (
    accounts,
    downloads,
    ledger_preview,
    ledgers,
    line_accounts,
    rules,
    uploads,
)

app_name = "intake"
ledger_pages = [
    path("", ledgers.home, name="ledger"),
    path("stop/", ledgers.stop, name="ledger_stop"),
    path("rules/", rules.rules, name="ledger_rules"),
    path("rule/", rules.rule, name="ledger_rule"),
    path("lines/<slug:key>/", line_accounts.of_draft, name="line_accounts"),
    path("<int:ledger_id>/", ledgers.open_ledger, name="ledger_open"),
    path("<int:ledger_id>/reading/", ledgers.how_to_read, name="ledger_reading"),
    path("<int:ledger_id>/accounts/", accounts.accounts, name="ledger_accounts"),
    path("<int:ledger_id>/preview/", ledger_preview.preview, name="ledger_preview"),
    path("<int:ledger_id>/join/", ledgers.join, name="ledger_join"),
    path("<int:ledger_id>/remove/", ledgers.remove, name="ledger_remove"),
]
urlpatterns = [
    path("filings/<int:filing_id>/ledger/", include(ledger_pages)),
    path(
        "versions/<int:version_id>/accounts/<slug:key>/",
        line_accounts.of_version,
        name="version_accounts",
    ),
    path("filings/<int:filing_id>/excel/", uploads.excel, name="excel"),
    path("filings/<int:filing_id>/workbook.xlsx", downloads.workbook, name="workbook"),
    path("versions/<int:version_id>/workbook.xlsx", downloads.version_workbook, name="version"),
    path("uploads/<int:upload_id>/match/", uploads.match, name="match"),
    path("uploads/<int:upload_id>/", uploads.preview, name="preview"),
]
