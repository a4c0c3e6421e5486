from django.urls import include, path

from portal.operations import health
from portal.pages import home, job_progress

APPS_WITH_PAGES = [
    "portal.people",
    "portal.audit",
    "portal.api",
    "portal.operations",
    "portal.letterhead",
    "reconciliation.ledgers",
    "reconciliation.statements",
    "mlr.filings",
    "mlr.filings.together",
    "mlr.periods",
    "mlr.periods.rulebooks",
    "mlr.reserves",
    "mlr.review",
    "mlr.remittances",
    "mlr.cms_summary",
    "mlr.record_package",
    "mlr.intake",
    "mlr.national",
    "analyses.corridors",
    "analyses.dsh",
    "analyses.prices",
]

handler500 = health.server_error

urlpatterns = [
    path("", home.home, name="home"),
    path("healthz", health.healthz, name="healthz"),
    path("readyz", health.readyz, name="readyz"),
    path("jobs/<int:job_id>/", job_progress.progress, name="job"),
    path("jobs/<int:job_id>/retry/", job_progress.retry, name="job_retry"),
    path("jobs/<int:job_id>/cancel/", job_progress.cancel, name="job_cancel"),
    path("accounts/", include("portal.people.account_urls")),
    *(path("", include(f"{app}.urls")) for app in APPS_WITH_PAGES),
]
