from django.core.files.uploadedfile import SimpleUploadedFile

from mlr.intake import actions
from mlr.intake.own_sheet.rows import Layout
from mlr.intake.own_sheet.values import Choice, Mapping
from mlr.review.actions import decisions
from tests.support.routes import BOTH, PLAN, Who

ROUTES = {
    "intake:excel": Who(PLAN),
    "intake:workbook": Who(PLAN),
    "intake:version": Who(BOTH),
    "intake:match": Who(PLAN),
    "intake:preview": Who(PLAN),
}


def arguments(world):
    version, filing = world.submit(), world.filing
    decisions.return_to_plan(filing.pk, by=world.reviewer, seen_digest=version.digest, reason="No.")
    filing.refresh_from_db()
    text = b"Account,Amount\nCapitation,-1000\nDrug rebates,-5\nPostage,12\n"
    upload = actions.receive(filing, SimpleUploadedFile("ledger.csv", text), by=world.preparer)
    mapping = Mapping(Layout(sheet=0, amount=1), {2: Choice("capitation", True)})
    actions.confirm_mapping(upload, mapping, by=world.preparer)
    return {"version_id": version.pk, "upload_id": upload.pk}
