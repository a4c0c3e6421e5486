"""Access rules for the pages of a filing."""

from collections.abc import Collection

from mlr.models import Filing, Period, Version
from mlr.models.filings import WITH_PARTIES
from portal import access
from portal.prepared import Prepared
from portal.roles import AGENCY_ROLES, PLAN_ROLES, Role

_versions = Version.objects.select_related(
    "filing__agency", "filing__plan", "filing__contract", "filing__period"
)


def filing_for(roles: Collection[Role], *, post: Collection[Role] | None = None) -> access.Rule:
    return access.owned(WITH_PARTIES, "filing", roles, post=post)


# Both sides. Such a page must not show the state a draft's figures.
filing = access.owned(WITH_PARTIES, "filing")
draft = filing_for(PLAN_ROLES)
# For a view whose action reads the filing again under its lock.
draft_unread = access.owned(Prepared(Filing.objects.only("agency", "plan")), "filing", PLAN_ROLES)
# The state reads; only reviewers post.
review = filing_for(AGENCY_ROLES, post={Role.REVIEWER})
version = access.owned(_versions, "version")
# The state reads; only admins post.
period = access.owned(
    Period.objects.select_related("agency"), "period", AGENCY_ROLES, post={Role.ADMIN}
)
