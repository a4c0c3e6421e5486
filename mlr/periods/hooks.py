from mlr.periods.checklist import is_new
from portal.pages import navigation
from portal.pages.navigation import ADMINISTRATION, Item
from portal.roles import AGENCY_ROLES, Role

_PLAN_PAGES = ("periods:plan", "periods:contract")
navigation.add(
    # First in the menu, so a new agency's admin lands on it.
    Item("Get started", "periods:start", {Role.ADMIN}, 0, when=lambda at: is_new(at.agency_id)),
    Item("Periods", "periods:list", AGENCY_ROLES, 10, ADMINISTRATION, covers=("periods:",)),
    Item("Plans", "periods:plans", AGENCY_ROLES, 20, ADMINISTRATION, covers=_PLAN_PAGES),
)
