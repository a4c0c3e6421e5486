from datetime import date

from tests.support.routes import BOTH, PLAN, Who
from tests.support.statements import add_statement, fill_bridged

ROUTES = {
    "statements:list": Who(PLAN),
    "statements:add": Who(PLAN),
    "statements:change": Who(PLAN),
    "statements:remove": Who(PLAN),
    "statements:tie_out": Who(BOTH),
    "statements:file": Who(BOTH),
    "mlr:bridge": Who(BOTH),
}
# It answers only in the demo: tests/mlr/demo/test_demo.py downloads it.
ELSEWHERE = ("mlr:demo_ledger",)


def arguments(world):
    statement = add_statement(world, date(2016, 10, 1), date(2017, 9, 30))
    fill_bridged(world, world.filing)
    world.submit()
    return {"statement_id": statement.pk, "file_id": statement.file_id}
