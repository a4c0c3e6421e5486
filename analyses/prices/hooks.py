from analyses.prices.pages import review_panel
from portal.pages import navigation, slots
from portal.roles import AGENCY_ROLES

navigation.add(
    navigation.Item(
        "Prices", "prices:contracts", AGENCY_ROLES, 30, navigation.ANALYSES, covers=("prices:",)
    )
)
slots.add("review.side", "prices/_review_panel.html", review_panel.context, order=70)
