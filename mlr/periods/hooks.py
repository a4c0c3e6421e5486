from portal.pages import navigation
from portal.pages.navigation import ADMINISTRATION, Item
from portal.roles import AGENCY_ROLES

_PLAN_PAGES = ("periods:plan", "periods:contract")
navigation.add(
    Item("Periods", "periods:list", AGENCY_ROLES, 10, ADMINISTRATION, covers=("periods:",)),
    Item("Plans", "periods:plans", AGENCY_ROLES, 20, ADMINISTRATION, covers=_PLAN_PAGES),
)
