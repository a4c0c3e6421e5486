from portal.pages import navigation
from portal.roles import Role

navigation.add(
    navigation.Item("Letterhead", "letterhead:edit", {Role.ADMIN}, 85, navigation.ADMINISTRATION)
)
