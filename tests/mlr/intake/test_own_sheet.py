from datetime import date

import pytest

from mlr.filings.drafts import Draft
from tests.support.pages import upload, url, words
from tests.support.spreadsheets import resave, xlsx

LEDGER = [
    ("Harbor Health: Medicaid ledger",),
    (),
    ("Account", "Description", "Amount", "Prior year", "Notes"),
    (4000, "Capitation", -10_000_000, 9, "Per the 820 files"),
    (5010, "I.1", 6_000_000.10, 9),
    (5020, "Claims paid to pharmacy", 2_000_000, 9),
    (5030, "Behavioral health", 500_000, 9),
    (9000, "Postage", 12, 9),
    (None, "Total claims", 8_500_000.10, 9),
    (None, "Member months", 400_000, 9),
]


class Sheet:
    def __init__(self, client, filing, data):
        self.client, self.filing = client, filing
        self.page = client.post(url("intake:excel", filing), {"file": upload(data)}, follow=True)
        self.path = self.page.wsgi_request.path

    def choose(self, query):
        self.path += f"?{query}"
        self.page = self.client.get(self.path)

    @property
    def proposed(self):
        rows = self.page.context["mapping"].rows
        return {row.names[-1]: (line, reverse, guess.why) for row, guess, line, reverse in rows}

    def confirm(self, **lines):
        form = {}
        for row, _, line, reverse in self.page.context["mapping"].rows:
            form[f"line-{row.number}"] = lines.get(f"row{row.number}", line)
            form[f"reverse-{row.number}"] = reverse
        self.preview = self.client.post(self.path, form, follow=True)
        return words(self.preview)

    def apply(self):
        self.client.post(self.preview.wsgi_request.path, {"revision": self.filing.revision})
        self.filing.refresh_from_db()
        return Draft(self.filing).values()


@pytest.fixture
def send(world):
    client = world.client(world.foreign_preparer)
    return lambda data, filing=world.foreign_filing: Sheet(client, filing, data)


def test_amounts_before_their_labels_are_not_mistaken_for_account_numbers(send):
    sheet = send(b"Amount,Description,Account\n900.50,Capitation,4000\n40,Member months,9000\n")
    sheet.confirm()
    assert sheet.apply()["line.capitation.amount"] == "900.50"


def test_a_ledger_is_matched_confirmed_and_remembered_for_next_year(world, send):
    sheet = send(xlsx(*LEDGER))
    assert sheet.proposed["Capitation"] == ("capitation", True, "Negative: check the sign")
    assert sheet.proposed["I.1"] == ("paid_medical", False, "Same name")
    assert sheet.proposed["Claims paid to pharmacy"] == (
        "paid_pharmacy",
        False,
        "Similar name: check",
    )
    assert sheet.proposed["Total claims"][0] == sheet.proposed["Behavioral health"][0] == ""
    preview = sheet.confirm(row7="paid_medical")
    assert "cell C8: 9000 Postage, 12.00" in preview and "85.00%" in preview
    found = sheet.apply()
    assert found["line.paid_medical.amount"] == "6500000.10"
    assert found["line.capitation.amount"] == "10000000.00"
    assert found["line.capitation.note"] == "Per the 820 files"

    dates = date(2018, 7, 1), date(2019, 6, 30), date(2020, 6, 30)
    period = world.add_period("SFY 2019", "rhode-island-sfy2018", *dates, admin=world.foreign_admin)
    next_year = send(xlsx(LEDGER[2], *LEDGER[:2:-1]), world.filing_of(world.foreign_plan, period))
    assert next_year.proposed["Behavioral health"] == ("paid_medical", False, "Remembered")
    assert next_year.proposed["Capitation"] == ("capitation", True, "Remembered")
    other = Sheet(world.client(world.preparer), world.filing, xlsx(*LEDGER))
    assert "Remembered" not in words(other.page)


def test_every_format_is_proposed_the_same_mapping(send):
    data = xlsx(*LEDGER)
    wanted = send(data).proposed
    for ending in ("xls", "ods", "csv"):
        assert send(resave({"": data}, ending)[""]).proposed == wanted, ending


def test_another_column_can_be_chosen(send):
    sheet = send(xlsx(*LEDGER))
    sheet.choose("sheet=0&amount=3")
    sheet.confirm()
    assert sheet.apply()["line.paid_medical.amount"] == "9.00"


def test_thousands_scale_dollars_but_not_member_months(send):
    sheet = send(b"Dollars in thousands\nItem,2018\nCapitation,1234.567\nMember months,500\n")
    sheet.confirm()
    found = sheet.apply()
    assert (found["line.capitation.amount"], found["line.member_months.amount"]) == (
        "1234567.00",
        "500",
    )


def test_the_table_that_compute_reads_needs_no_matching_by_hand(world):
    table = b"line,amount,in_parent,other_months\ncapitation,100,,90\nrx_rebates,5,yes,\n"
    sheet = Sheet(world.client(world.preparer), world.filing, table + b"premium_tax_rate,3.5%,,\n")
    sheet.confirm()
    found = sheet.apply()
    assert found["line.capitation.other_months"] == "90.00"
    assert (found["line.rx_rebates.in_parent"], found["line.premium_tax_rate.amount"]) == (
        "yes",
        "3.5",
    )


def test_all_bad_cells_are_listed_at_once(send):
    said = send(b"Line,Amount\nCapitation,#REF!\nI.1,12x\nI.2,5\nPostage,?\n").confirm()
    assert "Cell B2" in said and "Cell B3" in said and "B5" not in said


def test_an_unquoted_figure_with_commas_is_never_read_as_its_first_digits(send):
    sheet = send(b"Line,Amount\nCapitation,1,234,567\nI.1,5\n")
    assert "more cells than the header" in words(sheet.page)


def test_a_sheet_of_transactions_is_refused_with_advice(send):
    assert "Total them by account" in words(send(b"Claim,5\n" * 401).page)
