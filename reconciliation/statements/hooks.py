from portal.pages import navigation
from portal.roles import PLAN_ROLES

navigation.add(
    navigation.Item("Statements", "statements:list", PLAN_ROLES, 16, covers=("statements:",))
)
