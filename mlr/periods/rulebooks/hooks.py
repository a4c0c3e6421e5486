from portal.pages import navigation
from portal.pages.navigation import ADMINISTRATION, Item
from portal.roles import AGENCY_ROLES

navigation.add(
    Item("Rulebooks", "catalog:shelf", AGENCY_ROLES, 30, ADMINISTRATION, covers=("catalog:",))
)
