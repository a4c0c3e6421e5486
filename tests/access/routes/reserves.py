from mlr.demo.reserves import overstate
from mlr.reserves import actions
from tests.support.routes import ADMIN, BOTH, PLAN, REVIEWER, STATE, Who

ROUTES = {
    "reserves:filed": Who(BOTH, post=PLAN),
    "reserves:filed_workbook": Who(BOTH),
    "reserves:encounters": Who(STATE, post=REVIEWER | ADMIN),
    "reserves:encounters_workbook": Who(STATE, post=REVIEWER),
    "reserves:hindsight": Who(BOTH, post=PLAN | REVIEWER | ADMIN),
}


def arguments(world):
    triangle = overstate(world.filing, world.preparer)
    world.approve()
    actions.load(world.filing.pk, actions.Kind.ENCOUNTERS, "e.csv", triangle, by=world.reviewer)
    return {}
