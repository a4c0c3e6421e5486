from typing import Any

from mlr.models import Filing
from mlr.remittances.ledger import ledgers_of
from portal.access import Request
from portal.pages import navigation, slots
from portal.roles import AGENCY_ROLES


def _tab(request: Request, filing: Filing) -> dict[str, Any] | None:
    ledgers = ledgers_of(filing) if filing.approved_version_id else []
    return {"ledger": ledgers[0]} if ledgers else None


navigation.add(
    navigation.Item("Remittances", "remittances:all", AGENCY_ROLES, 30, covers=("remittances:",))
)
slots.add("filing.tabs", "remittances/_tab.html", _tab, order=40)
