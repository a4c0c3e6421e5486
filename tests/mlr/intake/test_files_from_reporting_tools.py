from datetime import date

from mlr.filings.drafts import Draft
from tests.support.ledgers import Visit

BLANKS = ("0.00", "no", "yes")
WITH_TOTAL = b"""line,amount
paid_medical,'8200000
capitation,="10000000"
member_months,400000
Total,18600000
"""


def test_each_is_the_same_filing_through_the_upload_page(world, shared):
    files = {path.name: path.read_bytes() for path in (shared / "cases/files").glob("*.xls*")}
    assert len(files) >= 5
    dates = date(2024, 1, 1), date(2024, 12, 31), date(2025, 12, 31)
    filing = world.filing_of(world.plan, world.add_period("2024", "federal-2024", *dates))
    plan = world.client(world.preparer)
    for name, data in (files | {"total.csv": WITH_TOTAL}).items():
        filing.entries.all().delete()
        visit = Visit(plan, filing, data, page="intake:excel", name=name)
        if visit.at == "ledger_accounts":
            visit.map()
        found = {key: value for key, value in visit.apply().items() if value not in BLANKS}
        assert found == {
            "paid_medical": "8200000.00",
            "capitation": "10000000.00",
            "member_months": "400000",
        }, name
        assert Draft(filing).evaluation.result.adjusted_mlr == 82, name
