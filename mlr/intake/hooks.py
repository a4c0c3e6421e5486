from typing import Any

from mlr.filings import exhibits
from mlr.filings.bridging import ledger_lines
from mlr.intake import actions
from mlr.intake.ledger import bridging, exhibit
from mlr.models import Filing, Version
from portal import jobs
from portal.access import Request
from portal.pages import slots


def _while_editable(request: Request, filing: Filing) -> dict[str, Any] | None:
    return {} if filing.is_editable and request.user.roles_in(filing.draft_scope) else None


def _ledger_tab(request: Request, filing: Filing) -> dict[str, Any] | None:
    is_of_use = filing.is_editable or exhibit.NAME in filing.exhibits
    return {} if is_of_use and request.user.roles_in(filing.draft_scope) else None


def _signed_accounts(
    request: Request, filing: Filing, version: Version | None
) -> dict[str, Any] | None:
    signed = version and exhibits.value_of(exhibit.NAME, version.snapshot.content.exhibits)
    return {"exhibit": signed} if signed else None


exhibits.add(exhibit.EXHIBIT)
ledger_lines.provide(bridging.lines_by_month)
slots.add("review.main", "ledgers/_review.html", _signed_accounts, order=60)
slots.add("filing.tabs", "ledgers/_tab.html", _ledger_tab, order=9)
slots.add("filing.tabs", "intake/_tab.html", _while_editable, order=10)
slots.add("filing.side", "intake/_panel.html", _while_editable, order=10)
slots.add("version.side", "intake/_version.html", order=20)
jobs.hourly(actions.clear_old_uploads)
