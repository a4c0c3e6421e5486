"""What needs no filing. The pages that know a form's lines are in `mlr.intake`."""

from django.http import HttpResponse

from portal import access, exports
from portal.models import Plan
from portal.roles import PLAN_ROLES
from reconciliation.ledgers.map_table import map_table
from reconciliation.ledgers.models import Ledger, PlanMap
from reconciliation.trial_balance.account_map import AccountMap


@access.owned(Ledger.objects.listed().select_related("plan"), "ledger")
def download(request: access.Request, ledger: Ledger) -> HttpResponse:
    return ledger.download(by=request.user)  # type: ignore[return-value]


@access.plan(PLAN_ROLES)
def download_map(request: access.Request, plan: Plan, ending: str) -> HttpResponse:
    """With the latest ledger's accounts that have no rule, to be mapped in a spreadsheet."""
    rules = PlanMap.of(plan).rules
    latest = plan.ledgers.filter(state=Ledger.State.READY).order_by("-pk").first()
    account_map, accounts = AccountMap(rules), latest.balance.accounts if latest else []
    unmapped = [account for account in accounts if account_map.pattern(account) is None]
    return exports.table_download(map_table(rules, unmapped), "account-map", ending)
