from portal.pages import navigation
from portal.roles import PLAN_ROLES

navigation.add(
    navigation.Item(
        "Filings", "mlr:filings", PLAN_ROLES, 10, covers=("mlr:", "intake:", "together:")
    )
)
