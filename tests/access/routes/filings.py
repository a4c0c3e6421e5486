from tests.support.routes import BOTH, OFFICER, PLAN, REVIEWER, Who
from tests.support.states import filing_under

SCHEDULED = {"filing_id": "scheduled_filing_id"}
ROUTES = {
    "mlr:filings": Who(PLAN),
    "mlr:filing": Who(BOTH),
    "mlr:history": Who(BOTH),
    "mlr:section": Who(PLAN),
    "mlr:save": Who(PLAN),
    "mlr:schedules": Who(PLAN),
    "mlr:schedule": Who(PLAN, arguments=SCHEDULED),
    "mlr:load_schedule": Who(PLAN, arguments=SCHEDULED),
    "mlr:download_schedule": Who(PLAN, arguments=SCHEDULED),
    "mlr:carry_forward": Who(PLAN),
    "mlr:attachments": Who(PLAN),
    "mlr:remove_attachment": Who(PLAN),
    "mlr:summary": Who(BOTH),
    "mlr:what_if": Who(BOTH),
    "mlr:calculation": Who(BOTH),
    "mlr:send_to_officer": Who(PLAN),
    "mlr:attest": Who(PLAN, post=OFFICER),
    "mlr:submit": Who(PLAN),
    "mlr:reopen": Who(OFFICER | REVIEWER),
    "mlr:version": Who(BOTH),
    "mlr:document": Who(BOTH),
    "mlr:attachment": Who(BOTH),
}
# Open to nobody outside the demo: tests/mlr/test_demo.py.
ELSEWHERE = ("mlr:demo_sign_in",)


def arguments(world):
    from mlr.filings import documents
    from mlr.models import Document
    from mlr.review.actions import decisions

    version = world.submit()
    documents.keep(version, Document.Kind.REPORT, lambda: b"%PDF-1.7")
    decisions.return_to_plan(
        world.filing.pk, by=world.reviewer, seen_digest=version.digest, reason="Check the rebates."
    )
    return {
        "section": "claims",
        "scheduled_filing_id": filing_under(world, "federal-2024-schedules").pk,
        "key": "subcontractors",
        "ending": "csv",
        "version_id": version.pk,
        "document_id": version.documents.get().pk,
        "attachment_id": world.filing.attachments.get().pk,
    }
