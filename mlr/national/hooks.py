from typing import Any

from mlr.models import Filing, Version
from mlr.national.models import NationalTable
from mlr.national.percentiles import standings
from portal.access import Request
from portal.pages import navigation, slots
from portal.roles import AGENCY_ROLES


def _standing(request: Request, filing: Filing, version: Version | None) -> dict[str, Any] | None:
    if version is None:
        return None
    table = NationalTable.objects.filter(agency_id=filing.agency_id).first()
    return {"table": table, "standings": standings(table, version) if table else []}


slots.add("review.main", "national/_percentiles.html", _standing, order=80)
navigation.add(
    navigation.Item(
        "National recheck",
        "national:recheck",
        AGENCY_ROLES,
        order=90,
        group=navigation.ANALYSES,
        covers=("national:",),
    )
)
