from tests.support.routes import ADMIN, STATE, Who

ROUTES = {
    "periods:list": Who(STATE),
    "periods:new": Who(ADMIN),
    "periods:period": Who(STATE, post=ADMIN),
    "periods:copy": Who(ADMIN),
    "periods:edit": Who(ADMIN),
    "periods:interim": Who(ADMIN),
    "periods:status": Who(ADMIN),
    "periods:extend_all": Who(ADMIN),
    "periods:allowance": Who(ADMIN),
    "periods:plans": Who(STATE),
    "periods:start": Who(ADMIN),
    "periods:plans_from_table": Who(ADMIN),
    "periods:plans_template": Who(ADMIN),
    "periods:plans_from_cms": Who(ADMIN),
    "periods:contract_years_remove": Who(ADMIN),
    "periods:plan_new": Who(ADMIN),
    "periods:plan_edit": Who(ADMIN),
    "periods:contract_new": Who(ADMIN),
    "periods:contract": Who(STATE),
    "periods:contract_edit": Who(ADMIN),
    "periods:contract_population": Who(ADMIN),
    "letterhead:edit": Who(ADMIN),
    "catalog:shelf": Who(STATE, post=ADMIN),
    "catalog:read": Who(STATE),
    "catalog:trial": Who(STATE),
    "catalog:remove": Who(ADMIN),
    "catalog:of_period": Who(STATE, post=ADMIN),
}


def arguments(world):
    return {"name": "rhode-island-sfy2018"}
