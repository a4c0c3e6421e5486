from datetime import date

from tests.support.determinations import adjust, determine, dispute, propose, with_letter
from tests.support.routes import BOTH, OFFICER, REVIEWER, Who

ROUTES = {
    "review:propose": Who(REVIEWER, arguments={"filing_id": "adjusted_id"}),
    "review:proposed": Who(BOTH),
    "review:answer": Who(OFFICER),
    "review:decide": Who(REVIEWER),
    "review:extend": Who(REVIEWER),
    "review:withdraw_proposed": Who(REVIEWER),
    "review:answer_file": Who(BOTH),
    "review:determined": Who(BOTH),
    "review:letter": Who(BOTH),
}


def arguments(world):
    def submitted(year):
        dates = date(year, 1, 1), date(year, 12, 31), date(year + 1, 10, 31)
        filing = world.filing_of(world.plan, world.add_period(str(year), "federal-2024", *dates))
        world.submit(filing)
        return filing

    world.submit(mlr="85.2")
    final = with_letter(determine(world))
    return {
        "determination_id": final.pk,
        "file_id": final.record.lines[0].files[0].id,
        "proposal_id": dispute(world, propose(world, submitted(2018))).pk,
        "adjusted_id": adjust(world, submitted(2019), unpaid_claims=-5).filing_id,
    }
