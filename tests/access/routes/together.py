from tests.support.routes import OFFICER, PLAN, Who

ROUTES = {
    "together:compare": Who(PLAN),
    "together:download": Who(PLAN),
    "together:copy_texts": Who(PLAN),
    "together:send": Who(PLAN),
    "together:sign": Who(PLAN, post=OFFICER),
    "together:submit": Who(PLAN),
}


def arguments(world):
    from tests.support.several_filings import add_filing

    world.fill(add_filing(world, "CHIP"))
    return {}
