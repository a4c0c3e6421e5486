from typing import Any

from mlr.filings import past_years
from mlr.models import Filing, Version
from mlr.national.models import NationalTable
from mlr.national.percentiles import standings
from mlr.national.published_years import pooling_notes, years_before
from portal.access import Request
from portal.pages import navigation, slots
from portal.roles import AGENCY_ROLES


def _standing(request: Request, filing: Filing, version: Version | None) -> dict[str, Any] | None:
    if version is None or version.adjusted_mlr is None:
        return None
    table = NationalTable.objects.filter(agency_id=filing.agency_id).first()
    return {"table": table, "standings": standings(table, version) if table else []}


def _pooling(request: Request, filing: Filing, **_: Any) -> dict[str, Any] | None:
    return {"notes": notes} if (notes := pooling_notes(filing)) else None


past_years.add_source(years_before)
slots.add("filing.notices", "national/_pooling.html", _pooling, order=80)
slots.add("review.main", "national/_pooling.html", _pooling, order=15)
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
