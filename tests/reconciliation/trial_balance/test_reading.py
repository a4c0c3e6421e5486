"""The same books in each layout: 900 of revenue and 700 of claims, July and August 2025."""

# ruff: noqa: E501

from datetime import date

import pytest

from portal.reading.errors import TooLarge, Unreadable
from portal.reading.grid import Sheet
from reconciliation.trial_balance import rows
from reconciliation.trial_balance.model import Options, Question, TrialBalance
from reconciliation.trial_balance.months import in_words, months_between
from reconciliation.trial_balance.reading import from_sheets, read_trial_balance
from tests.support.spreadsheets import xlsx

PERIOD = date(2025, 7, 1), date(2025, 8, 31)
BOOKS = {"1010": ("Cash", 200), "4010": ("Capitation", -900), "5010": ("Inpatient", 700)}

LAYOUTS = {
    "debit and credit": """Account,Description,Debit,Credit
1010,Cash,200,\n4010,Capitation,,900\n,Total revenue,,900\n5010,Inpatient,750,50\n,Total,950,950""",
    "opening and closing": """Acct No.,Name,Opening balance,Debit,Credit,Closing balance
1010,Cash,50,900,700,250\n4010,Capitation,-50,,900,-950\n5010,Inpatient,0,700,,700""",
    "balances headed by their dates": """Account,Name,Balance 7/1/2025,Debit,Credit,Balance 8/31/2025
1010,Cash,50,900,700,250\n4010,Capitation,-50,,900,-950\n5010,Inpatient,0,700,,700""",
    "initial and final": """Account,Name,Initial balance,Debit,Credit,Final balance
1010,Cash,50,900,700,250\n4010,Capitation,-50,,900,-950\n5010,Inpatient,0,700,,700""",
    "headings with no spaces": """AccountNumber,AccountName,DebitAmount,CreditAmount
1010,Cash,200,\n4010,Capitation,,900\n5010,Inpatient,700,""",
    "months under any heading": """As of,Account,Name,Amount\nJun-25,1010,Cash,3\nJun-25,4010,Capitation,-3
Jul-25,1010,Cash,200\nJul-25,4010,Capitation,-900\nJul-25,5010,Inpatient,700""",
    "dates that are not the rows' months": """Account,Name,Dept,Last posted,Amount
1010,Cash,1,6/30/2025,150\n1010,Cash,2,7/31/2025,50\n4010,Capitation,1,5/31/2025,-400
4010,Capitation,2,8/31/2025,-500\n5010,Inpatient,1,8/31/2025,700""",
    "a month named once": """Month,Account,Name,Amount\nJun-25,1010,Cash,3\n,4010,Capitation,-3
Jul-25,1010,Cash,200\n,4010,Capitation,-900\n,5010,Inpatient,700""",
    "a section for each month": """Account,Name,Debit,Credit\nJune 2025\n1010,Cash,3,\n4010,Capitation,,3
July 2025\n1010,Cash,200,\n4010,Capitation,,900\n5010,Inpatient,700,""",
    "stacked headings": """,,Opening,,,Closing\nAccount,Name,Balance,Debit,Credit,Balance
1010,Cash,50,900,700,250\n4010,Capitation,-50,,900,-950\n5010,Inpatient,0,700,,700""",
    "merged headings": """Account,Name,Beginning,,Activity,,Ending,\n,,Dr,Cr,Dr,Cr,Dr,Cr
1010,Cash,50,,200,,250,\n4010,Capitation,,50,,900,,950\n5010,Inpatient,,,700,,700,""",
    "worksheet": """Account,Unadjusted Debit,Unadjusted Credit,Adjustments Debit,Adjustments Credit,\
Adjusted Debit,Adjusted Credit
1010 Cash,300,,,100,200,\n4010 Capitation,,900,,,,900\n5010 Inpatient,600,,100,,700,""",
    "marks": """Account,Balance
1010 - Cash,200 DR\n4010 - Capitation,"900.00 CR"\n5010-Inpatient,700Dr""",
    "marks of one letter": """Account,Balance
1010 - Cash,200.00 D\n4010 - Capitation,900.00C\n5010-Inpatient,700.00 D""",
    "marks of one letter, with decimal commas": """Account;Balance
1010 - Cash;200,00 D\n4010 - Capitation;900,00C\n5010-Inpatient;700,00 D""",
    "signed, with no header": "1010,Cash,200\n4010,Capitation,<900>\n5010,Inpatient,700",
    "a column of sides": """Account,Name,Amount,D/C
1010,Cash,200,D\n4010,Capitation,900,C\n5010,Inpatient,750,D\n5010,Inpatient,50,C""",
    "sides that repeat the signs": """Account,Name,Amount,Normal balance
1010,Cash,200,Debit\n4010,Capitation,-900,Credit\n5010,Inpatient,700,Debit""",
    "credits with a minus": """G/L Account;Short Text;Crcy;Debit;Credit
1010;Cash;USD;200,00;0,00\n4010;Capitation;USD;0,00;900,00-\n5010;Inpatient;USD;700,00;0,00
*;;USD;900,00;900,00-""",
    "budget and last year": """Account,Name,Budget,Actual,Variance,% of revenue,Prior year
1010,Cash,1,200,199,22%,5\n4010,Capitation,2,-900,3,100%,5\n5010,Inpatient,3,700,4,78%,5""",
    "years": """Account,2026,2025,2024\n1010 Cash,1,200,1\n4010 Capitation,2,-900,2
5010 Inpatient,3,700,3""",
    "quarters": """Account,Q2 2025,Jul - Aug 2025\n1010 Cash,1,200\n4010 Capitation,2,-900
5010 Inpatient,3,700""",
    "thousands": """Trial balance ($000s)\nAccount,Name,Amount
1010,Cash,0.2\n4010,Capitation,(0.9)\n5010,Inpatient,.7""",
    "months and a total": """Account,Jun-25,Jul-25,Aug-25,Total
1010 · Cash,1,100,100,201\n4010 · Capitation,-3,-400,-500,-903\n5010 · Inpatient,2,300,400,702""",
    "months under years": """,2025,,\nAccount,June,July,August
1010 Cash,1,100,100\n4010 Capitation,-3,-400,-500\n5010 Inpatient,2,300,400""",
    "months with no year": """Account,Jun,Jul,Aug,YTD
1010 Cash,1,100,100,201\n4010 Capitation,-3,-400,-500,-903\n5010 Inpatient,2,300,400,702""",
    "numbered periods": """June 2025 through August 2025\nAccount,P0,P01,P02,P03,P13
1010 Cash,9,1,100,100,\n4010 Capitation,9,-3,-400,-450,-50\n5010 Inpatient,9,2,300,350,50""",
    "months over sides": """,06/30/2025,,07/31/2025,,08/31/2025,\n,Debit,Credit,Debit,Credit,Debit,Credit
1010 Cash,1,,100,,100,\n4010 Capitation,,3,,400,,500\n5010 Inpatient,2,,300,,400,""",
    "months over budgets": """,Jul 2025,,Aug 2025,\nAccount,Actual,Budget,Actual,Budget
1010 Cash,100,1,100,1\n4010 Capitation,-400,1,-500,1\n5010 Inpatient,300,1,400,1""",
    "a row for each month": """Period,Account,Name,Dept,Net
2025-06,4010,Capitation,1,-3\n2025-06,1010,Cash,1,3\n2025-07,1010,Cash,1,200
2025-07,4010,Capitation,1,-400\n202508,4010,Capitation,1,-500\nJul 2025,5010,Inpatient,1,200
8/31/2025,5010,Inpatient,2,500""",
    "year and month apart": """Year,Month,Account,Name,Debit,Credit
2024,7,4010,Capitation,,5\n2024,7,1010,Cash,5,\n2025,7,1010,Cash,200,\n2025,7,4010,Capitation,,900
2025,8,5010,Inpatient,700,""",
    "a pivot table": """Account,Month,Sum of Amount\n1010 Cash,Jul-25,200\n1010 Cash Total,,200
4010 Capitation,Jul-25,-400\n,Aug-25,-500\n4010 Capitation Total,,-900\n5010 Inpatient,Aug-25,700
Grand Total,,0""",
    "QuickBooks": """Harbor Health\nTrial Balance\n"As of August 31, 2025"\n,,"Aug 31, 25",
,,Debit,Credit\n,1010 · Cash,200,\n,4000 · Revenue:4010 · Capitation,,900
,5000 · Claims:5010 · Inpatient,700,\nTOTAL,,900,900\n
"Monday, Sep 8, 2025 10:15:02 AM GMT-7 - Accrual Basis\"""",
    "NetSuite": """Harbor Health\nTrial Balance\nEnd of Aug 2025\n\nAccount ,Debit ,Credit
1010 - Cash,$200.00,\n4000 - Revenue,,\n  4010 - Capitation,,$900.00\nTotal - 4000 - Revenue,,$900.00
5010 - Inpatient,$700.00,\nTotal,$900.00,$900.00""",
    "Sage, over two pages": """Harbor Health,,,Page: 1\n\nAccount ID,Account Description,Debit Amt,Credit Amt
1010,Cash,200,\n4010,Capitation,,900\nHarbor Health,,,Page: 2
Account ID,Account Description,Debit Amt,Credit Amt\n5010,Inpatient,700,\n,,------,------
,Total:,900,900""",
    "Workday": """Trial Balance\nCompany,Harbor Health\nLedger,Actuals\nYear,2025\nBook,100\n
Ledger Account,Beginning Balance,Debit Amount,Credit Amount,Ending Balance
1010:Cash,5,200,0,205\n4010:Capitation,(5),0,900,(905)\n5010:Inpatient,0,700,0,700
Total,0,900,900,0""",
    "Sage Intacct": """Account,Month Ending 07/31/2025,Month Ending 08/31/2025,Year To Date 08/31/2025
1010 - Cash,100,100,200\n4010 - Capitation,-400,-500,-900\n5010 - Inpatient,300,400,700""",
    "years under months": """,Jul,Aug\n,2025,2025\n1010 Cash,100,100\n4010 Capitation,-400,-500
5010 Inpatient,300,400""",
    "numbers that a spreadsheet has formatted": """Account,Name,Actual,Plan\n"1,010",Cash,200,1.5
4.010E+03,Capitation,-900,-1.5\n５０１０,Inpatient,700,0.5""",
    "Xero": """Account,Account Type,Debit - Month,Credit - Month,YTD Debit,YTD Credit
Cash (1010),Bank,1,,200,\nCapitation (4010),Revenue,,2,,900\nInpatient (5010),Expense,1,,700,""",
    "numbered totals": """No.,Name,Net Change\n1010,Cash,200\n4010,Capitation,-900
4999,Total revenue,-900\n5010,Inpatient,700\n,Claims,700\n,Net income,200""",
    "parents that hold their children's sum": """Account,Name,Debit,Credit\n1010,Cash,200,
4000,Revenue,,900\n4010,Capitation,,900\n5000,Medical costs,700,\n5010,Inpatient,700,""",
}
SEGMENTED = {
    "a column of segments": """Account,Name,Dept,Program,Amount\n1010,Cash,1,Medicaid,200
4010,Capitation,1,MEDICAID,-900\n5010,Inpatient,1,Medicaid,700\n,,,Medicaid Total,0
4010,Capitation,1,CHIP,-5\n5010,Inpatient,1,CHIP,5""",
    "a column by any name": """Account,Name,Tag 3,Amount\n1010,Cash,10 - Medicaid,200
4010,Capitation,10 - Medicaid,-900\n5010,Inpatient,10 - Medicaid,700\n4010,Capitation,20 - CHIP,0""",
    "a column for each": """Account,CHIP,Medicaid,Total\n1010 Cash,,200,200
4010 Capitation,-5,-900,-905\n5010 Inpatient,5,700,705""",
    "each over its sides": """Account,Medicaid Debit,Medicaid Credit,CHIP Debit,CHIP Credit
1010 Cash,200,,,\n4010 Capitation,,900,,5\n5010 Inpatient,700,,5,""",
    "each over its months": """,Medicaid,,CHIP,\nAccount,Jul-25,Aug-25,Jul-25,Aug-25
1010 Cash,100,100,,\n4010 Capitation,-400,-500,-5,-5\n5010 Inpatient,300,400,5,5""",
    "each under its month": """,Jul-25,,Aug-25,,Sep-25,,Oct-25,,Nov-25,
Account,Medicaid,CHIP,Medicaid,CHIP,Medicaid,CHIP,Medicaid,CHIP,Medicaid,CHIP
1010 Cash,100,,100,,,,,,,\n4010 Capitation,-400,-5,-500,-5,-1,-1,-1,-1,-1,-1
5010 Inpatient,300,5,400,5,1,1,1,1,1,1""",
    "each named once": """Program,Account,Name,Amount\nCHIP,4010,Capitation,-5\n,5010,Inpatient,5
CHIP Total,,,0\nMedicaid,1010,Cash,200\n,4010,Capitation,-900\n,5010,Inpatient,700""",
    "a section for each": """Account,Name,Debit,Credit\nFund: Medicaid\n1010,Cash,200,
4010,Capitation,,900\n5010,Inpatient,700,\nFund: CHIP\n4010,Capitation,,5\n5010,Inpatient,5,""",
}


def read(text, **options):
    data = text if isinstance(text, bytes) else text.encode()
    return read_trial_balance(data, Options(**{"period": PERIOD} | options))


def books(balance, *segments):
    named = [balance.segment_named(name) for name in segments]
    nets = balance.nets(months_between(*PERIOD), named or None)
    return {a.key: (a.name, net / 100) for a, net in zip(balance.accounts, nets, strict=True)}


def said(balance, *kinds):
    return " ".join(note.text for note in balance.notes if not kinds or note.kind in kinds)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_books(layout):
    balance = TrialBalance.unpacked(read(LAYOUTS[layout]).packed())
    assert books(balance) == BOOKS
    assert balance.is_balanced and not balance.segments
    assert bool(said(balance, "warning")) == (layout in ("years", "quarters", "Xero"))
    assert all(title.split()[0] in said(balance) for title in balance.outline.figures.values())


@pytest.mark.parametrize("layout", SEGMENTED)
def test_a_filing_takes_only_its_own_segment(layout):
    balance = read(SEGMENTED[layout], wanted_segments=("medicaid",))
    assert books(balance, "medicaid") == BOOKS
    assert len(balance.segments) == 2 and balance.segments_add_up
    assert not said(balance, "warning")


def test_a_blank_segment_is_none_unless_the_groups_repeat_the_accounts():
    text = "Program,Account,Amount\nA,4010 X,-9\n,6010 Rent,4\nB,4010 X,-2\n,6020 Wages,7"
    assert read(text).segments == ("A", "(none)", "B")


def test_a_segments_name_may_hold_a_year_or_joined_words():
    text = "Account,MassHealth,Fund 2010,Total\n4010 A,-1,-2,-3\n5010 B,1,2,3"
    assert read(text, wanted_segments=("Fund 2010",)).segments == ("MassHealth", "Fund 2010")


def test_a_workbook_with_dates_for_headings_and_indented_accounts():
    data = xlsx(
        (None, None, date(2025, 7, 1), None, date(2025, 8, 1)),
        ("Assets",),
        (None, "1010 · Cash", 100, None, 100.004),
        ("4010 · Capitation", None, -400, None, -500),
        (None, "5010 · Inpatient", 300, None, 400),
    )
    assert books(read(data)) == BOOKS


def test_an_unbroken_run_of_months_is_named_by_its_ends():
    months = [f"2025-{month:02}" for month in range(1, 9)]

    def used(headings):
        ones = ",1" * len(headings)
        return said(read(f"Account,{','.join(headings)}\n4010 A{ones}\n5010 B{ones}"), "used")

    assert "Columns B (2025-01) to I (2025-08)." in used(months)
    assert "D (2025-03), F (2025-04)" in used([*months[:3], "Budget", *months[3:]])


def test_a_year_beside_its_quarters_is_left_out_as_their_whole():
    text = "Account,Q1 2025,Q2 2025,Q3 2025,Q4 2025,FY 2025\n4010C A,1,2,3,4,10\n5010D B,2,2,2,2,8"
    balance = read(text, period=(date(2025, 1, 1), date(2025, 12, 31)))
    assert books(balance) == {"4010C": ("A", 10), "5010D": ("B", 8)}
    assert "F (FY 2025): the whole year" in said(balance, "left")
    assert not said(balance, "warning")


def test_a_sheet_for_each_month_or_segment():
    def sheet(name, *amounts):
        rows = [
            (f"{key} {title}", n)
            for (key, (title, _)), n in zip(BOOKS.items(), amounts, strict=True)
        ]
        return Sheet(name, dict(enumerate(map(list, [("Account", "Amount"), *rows]), 1)))

    options = Options(period=PERIOD)
    months = [
        sheet("Jun 2025", 1.0, -2.0, 1.0),
        sheet("Jul 2025", 100.0, -400.0, 300.0),
        sheet("Aug 2025", 100.0, -500.0, 400.0),
    ]
    assert books(from_sheets(months, options)) == BOOKS
    segments = [
        sheet("CHIP", 1.0, -2.0, 1.0),
        sheet("Medicaid", 200.0, -900.0, 700.0),
        sheet("Total", 201.0, -902.0, 701.0),
    ]
    balance = from_sheets(segments, options)
    assert books(balance, "Medicaid") == BOOKS and balance.segments == ("CHIP", "Medicaid")
    years = from_sheets(
        [sheet("TB 2024", 1.0, -2.0, 1.0), sheet("TB 2025", 200.0, -900.0, 700.0)], options
    )
    assert books(years) == BOOKS and "“TB 2024” was left out" in said(years, "warning")


def test_year_to_date_columns_are_differenced_only_once_someone_says_so():
    text = """Account,May-25 YTD,Jun-25 YTD,Jul-25 YTD,Aug-25 YTD
1010 Cash,1100,1200,100,200\n4010 Capitation,-4400,-4800,-400,-900\n5010 Inpatient,3300,3600,300,700"""
    with pytest.raises(Question, match="Cell B1: “May-25 YTD” reads as a year-to-date"):
        read(text)
    balance = read(text, year_to_date=True)
    assert books(balance) == BOOKS and in_words(balance.months) == "Jun 2025 to Aug 2025"
    assert books(read(text, year_to_date=True, year_starts=1))["4010"][1] == 3900
    unmarked = "Account,Jul-25,Aug-25,Sep-25,Oct-25\n4010 A,-1,-2,-3,-4\n5010 B,1,2,3,4"
    assert "if they are year-to-date" in said(read(unmarked), "warning")


def test_a_column_that_does_not_sum_to_nothing_is_in_its_lines_own_signs():
    balance = read("In thousands\nItem,2025\nCapitation,900.5\nOther,2\nOther,3\nMember months,40")
    assert not balance.is_signed and not balance.is_balanced
    assert books(balance)["Capitation"][1] == 900_500 and "Other #2" in books(balance)
    assert balance.amount(balance.nets()[-1], is_count=True) == 40
    nearly = read("Account,Amount\n4010 Capitation,-900\n5010 Inpatient,899")
    assert not nearly.is_signed and "add up to −1.00" in said(nearly, "warning")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Account,Debit,Credit\n4010 A,,9\n5010 B,7,", "Credits exceed debits by 2.00"),
        ("Account,Amount\n4010 A,9\n4020 B,7\nTotal revenue,17", "Cell B4: “Total revenue” is 17"),
        ("Account,Debit,Credit\n4010 A,,9\n5010 B,9,\nTotal,12,12", "Row 4: “Total” is 12.00"),
        ("Account,Jul-25,Aug-25,Total\n4010 A,1,2,4", "Cell D2: the total is 4.00"),
        ("Account,Amount\n4010 A,9\n4999 Total revenue,8", "Cell B3: “Total revenue” is 8"),
        ("Account,Jun-25,Jul-25\n4010 A,-9,-9\n5010 B,8,9", "do not balance: Jun 2025"),
        ("Account;Name;Amount\n4.010;A;-9\n5.010;B;9", "such as “4.010” keep their point"),
        ("Account,Amount\n4010 A,9\n4010 A,9", "rows 2 and 3. Both are added"),
        ("Account,Amount\n4010 A,9\n6010 Total rewards,2", "so it is an account"),
        ("Account,Amount,Score\n4010 A,9,3\n4020 B,2,4", "Column C (Score): left out"),
        ("Line,Amount\nCapitation,9\nIBNR,TBD", "Cell B3: “TBD” is no amount"),
        ("January to December 2024\nAccount,Amount\n4010 A,9", "The title says"),
        ("Account,Scenario,Amount\n4010 A,Actual,9\n4010 A,Budget,8", "“Budget” were left out"),
    ],
)
def test_nothing_doubtful_passes_in_silence(text, warning):
    assert warning in said(read(text), "warning")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Account,Debit,Credit\n4010 A,,#REF!\n5010 B,12x,", "Cell C2: “#REF!”.*\nCell B3: “12x”"),
        ("Account,Amount\n4010 A,9\n5010 B,TBD", "Cell B3: “TBD” is not a number"),
        ("Account,Amount\n4010 A,(9) CR\n5010 B,9", "Cell B2: .* both a minus and a CR"),
        ("Account,Amount\n4010 A,1,234,567\n5010 B,5", "Row 2: it has more cells than the header"),
        ("Account,Debit,Credit\n4010 A,,9\n5010 B,,1,200", "Row 3: it has more cells"),
        ("Account,Amount\n4010 A,9\n,4\n5010 B,2", "Cell B3: this figure has no account"),
        ("Account,Jul-25,Jul-25,Aug-25\n4010 A,1,2,3", "Cell C1: columns B .* both headed"),
        ("Account,Debit,Debit,Credit\n4010 A,1,2,3", "both headed “Debit”"),
        ("Account,Name,Amount\n4010,A,1\n5.01E+11,B,1", "Cell A3: a spreadsheet has turned"),
        ("Account,Debit\n4010 A,1", "no column of credits"),
        ("Account,Month,Amount\n4010 A,Jul-25,1\n4010 A,Smarch,1", "Cell B3: “Smarch” is not a"),
        ("Account,P1,P2,P3\n4010 A,1,2,3", "Cell B1: the months have numbers"),
        ("Account,Currency,Amount\n4010 A,USD,1\n5010 B,EUR,1", "Cell B3: “EUR” is a second"),
        ("Account,Amount\nTotal,5", "no account with an amount"),
        ("Only,words\nare,here", "No sheet has amounts"),
    ],
)
def test_a_wrong_or_ambiguous_file_is_refused_at_its_cell(text, message):
    with pytest.raises(Unreadable, match=message):
        read(text)


def test_a_person_can_settle_what_the_file_does_not():
    assert books(read("Account,P1,P2,P3\n4010 A,1,2,4", first_month=date(2025, 6, 1))) == {
        "4010": ("A", 6)
    }
    by_department = read(LAYOUTS["a row for each month"], detail_column=3)
    assert books(by_department)["5010-2"][1] == 500
    assert books(read(LAYOUTS["years"], columns=(3,)))["5010"][1] == 3
    assert books(read("Account,Amount\n4010 A,9\n5010 B,-9", signs="credit"))["4010"][1] == -9


def test_a_file_for_each_year_can_be_joined():
    july = read("Account,Jun-25,Jul-25\n4010 Capitation,0,-400\n1010 Cash,0,400")
    august = read(
        "Account,Jul-25,Aug-25\n5010 Inpatient,9,700\n4010 Capitation,-9,-500\n1010 Cash,0,-200"
    )
    assert books(july.continued_by(august)) == BOOKS


def test_the_limits_are_named(monkeypatch):
    text = "Account,Jul-25,Aug-25\n" + "".join(f"{5000 + n} A,1,2\n" for n in range(4))
    monkeypatch.setattr(rows, "MOST_FIGURES", 7)
    with pytest.raises(TooLarge, match=r"Row 5: .* limit of 7 figures"):
        read(text)
    monkeypatch.setattr(rows, "MOST_ACCOUNTS", 2)
    with pytest.raises(TooLarge, match=r"Row 4: .* limit of 2 accounts"):
        read(text)
