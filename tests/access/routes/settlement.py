from datetime import date

from mlr.demo.national import made_up_reports
from mlr.filings import documents
from mlr.models import Document
from mlr.national import actions as national
from mlr.remittances import actions
from mlr.remittances.ledger import Kind
from tests.support.routes import ADMIN, BOTH, REVIEWER, STATE, Who

KEEPERS = REVIEWER | ADMIN
ROUTES = {
    "remittances:all": Who(STATE),
    "remittances:filing": Who(BOTH, post=KEEPERS),
    "remittances:matches": Who(KEEPERS),
    "remittances:strike_out": Who(KEEPERS),
    "cms_summary:summary": Who(STATE),
    "cms_summary:cover": Who(KEEPERS),
    "cms_summary:remarks": Who(KEEPERS),
    "records:package": Who(BOTH),
    "national:recheck": Who(STATE),
    "national:load": Who(KEEPERS),
}


def arguments(world):
    version = world.approve(mlr="80")
    documents.keep(version, Document.Kind.REPORT, lambda: b"%PDF-1.7")
    national.load_table(world.agency, made_up_reports(2017), "reports.csv", by=world.reviewer)
    entry = actions.enter(
        world.filing.pk, Kind.RECEIPT, by=world.reviewer, on=date(2019, 1, 2), amount=100
    )
    return {"entry_id": entry.pk}
