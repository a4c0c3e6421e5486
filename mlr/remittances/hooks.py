from typing import Any

from mlr.models import Filing
from mlr.remittances.ledger import owing
from portal.access import Request
from portal.pages import navigation, slots
from portal.roles import AGENCY_ROLES


def _tab(request: Request, filing: Filing) -> dict[str, Any] | None:
    has_ledger = filing.approved_version_id and owing(Filing.objects.filter(pk=filing.pk)).exists()
    return {} if has_ledger else None


navigation.add(
    navigation.Item("Remittances", "remittances:all", AGENCY_ROLES, 30, covers=("remittances:",))
)
slots.add("filing.tabs", "remittances/_tab.html", _tab, order=40)
