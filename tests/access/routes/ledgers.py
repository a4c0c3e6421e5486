from mlr.intake.ledger import actions
from mlr.review.actions import decisions
from tests.support.ledgers import BOOKS
from tests.support.pages import upload
from tests.support.routes import BOTH, PLAN, Who

ROUTES = {
    "intake:ledger": Who(PLAN),
    "intake:ledger_stop": Who(PLAN),
    "intake:ledger_rules": Who(PLAN),
    "intake:ledger_rule": Who(PLAN),
    "intake:ledger_open": Who(PLAN),
    "intake:ledger_reading": Who(PLAN),
    "intake:ledger_accounts": Who(PLAN),
    "intake:ledger_preview": Who(PLAN),
    "intake:ledger_join": Who(PLAN),
    "intake:ledger_remove": Who(PLAN),
    "intake:line_accounts": Who(PLAN),
    "intake:version_accounts": Who(BOTH),
    "ledgers:file": Who(PLAN),
    "ledgers:map": Who(PLAN),
}


def arguments(world):
    filing, by = world.filing, world.preparer
    ledger = actions.upload(filing, upload(BOOKS, "books.csv"), by=by)
    actions.accept_proposals(ledger, filing, by=by)
    actions.apply(ledger, {filing.pk: []}, by=by)
    version = world.submit(world.fill())
    decisions.return_to_plan(filing.pk, by=world.reviewer, seen_digest=version.digest, reason="No.")
    return {"ledger_id": ledger.pk, "version_id": version.pk, "key": "capitation", "ending": "csv"}
