from portal.pages import navigation
from portal.roles import AGENCY_ROLES

navigation.add(
    navigation.Item(
        "CMS summary", "cms_summary:summary", AGENCY_ROLES, 40, covers=("cms_summary:",)
    )
)
