from typing import Any

from mlr.filings import exhibits
from mlr.filings.presentation import Presentation
from mlr.models import Filing, Version
from mlr.models.filings import WITH_THE_STATE
from mlr.reserves import checks, display, sources
from mlr.reserves.evidence import EXHIBIT, Evidence
from portal.access import Request
from portal.pages import slots
from portal.roles import Role


def _for_the_reviewer(
    request: Request, filing: Filing, version: Version | None
) -> dict[str, Any] | None:
    if version is None or version.snapshot.content.report.nil_reason:
        return None
    return {
        "shown": Presentation.of(version.snapshot.content, version.snapshot.evaluation),
        "filed": sources.signed_in(version),
        "can_adjust": filing.state in WITH_THE_STATE
        and Role.REVIEWER in request.user.roles_in(filing.scope),
        "encounters": sources.encounters_for(filing, request.user),
    }


def _with_claims(request: Request, filing: Filing, section: str) -> dict[str, Any] | None:
    return {"entry": filing.exhibits.get(EXHIBIT)} if section == "claims" else None


exhibits.add(
    exhibits.Exhibit(
        name=EXHIBIT,
        title="Lag triangle",
        type=Evidence,
        read=lambda filing, report: sources.of_draft(filing),
        template="reserves/_exhibit.html",
        tables=display.tables,
        check=checks.check,
    )
)
slots.add("filing.tabs", "reserves/_tab.html", order=15)
slots.add("section.top", "reserves/_with_claims.html", _with_claims, order=40)
slots.add("review.main", "reserves/_review.html", _for_the_reviewer, order=10)
