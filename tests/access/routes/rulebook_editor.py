from mlr.periods.rulebooks import actions as rulebooks
from mlr.periods.rulebooks.editor import actions
from tests.support.routes import ADMIN, Who
from tests.support.states import PROFIT_SHARE, state, state_toml

PAGES = ("lines", "new_line", "paste", "rules", "new_rule", "wording", "trial", "review")
ROUTES = {f"catalog:draft_{page}": Who(ADMIN) for page in PAGES} | {
    "catalog:start": Who(ADMIN),
    "catalog:edit": Who(ADMIN),
    "catalog:draft": Who(ADMIN),
    "catalog:draft_line": Who(ADMIN),
    "catalog:draft_rule": Who(ADMIN, arguments={"key": "settlement"}),
}


def arguments(world):
    own = rulebooks.upload(world.agency, state_toml().encode(), by=world.admin)
    draft = actions.start(world.agency, state(settlement=[PROFIT_SHARE]), "Draft", by=world.admin)
    return {
        "name": own.name,
        "draft_id": draft.pk,
        "part": "quality",
        "key": "qi_safety",
        "table": "settlement",
        "settlement": "profit_share",
    }
