from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from portal.reading import numbers
from portal.reading.errors import Unreadable

READ_AS = {
    "2254490.00": [
        "$2,254,490 ",
        " 2254490",
        "2 254 490",
        "2\xa0254\xa0490",
        "2\u202f254\u202f490",
    ],
    "-151219.00": ["(151,219)", "-151,219", "−151,219", "$(151,219)", "-$151,219", "151,219-"],
    "-5.00": ["($5)", "$ -5", "–5", "-5 USD", -5, Decimal("-4.995")],
    "0.00": [" $-   ", "-", "–", "-0", "(0.00)", -0.001, "1e-400"],
    "33730648.78": [33730648.78000001, "3.373064878E7", "33730648.78000001", "33'730'648.78"],
    "8200000.00": ["'8200000", '="8200000"', "’8,200,000", ' =" $8,200,000.00 " '],
    "-1200.00": ["<1,200>", "<$1,200.00>", "$<1200>", '="(1,200)"', "'-1200"],
    "2.68": [2.675, "2.675"],
    "999999999999.99": ["999,999,999,999.99", 999999999999.99],
}


@pytest.mark.parametrize(
    ("typed", "expected"), [(typed, want) for want, all_ in READ_AS.items() for typed in all_]
)
def test_money_as_people_write_it(typed, expected):
    assert str(numbers.parse_money(typed)) == expected


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("1,2,3", "separators in the wrong places"),
        ("0012,34", "separators in the wrong places"),
        ("1 23", "separators in the wrong places"),
        ("1,234 567", "separators in the wrong places"),
        ("NaN", "not a number"),
        (float("nan"), "not a number"),
        (float("inf"), "not a number"),
        ("1e400", "too large"),
        ("999999999999.995", "too large"),
        ("#REF!", "spreadsheet error"),
        ("#DIV/0!", "spreadsheet error"),
        ("N/A", "Enter 0"),
        ("1.234,56", "decimal comma"),
        ("0,123", "decimal comma"),
        ("(-5)", "not a number"),
        ("(1,200", "not a number"),
        ("-1,200)", "not a number"),
        ("<1,200", "not a number"),
        ('="1"&"2"', "formula"),
        ("--5", "not a number"),
        ("1$2", "not a number"),
        ("€5", "not a number"),
        ("1_000", "not a number"),
        ("١٢٣", "not a number"),
        ("5%", "percentage"),
        ("=A1+2", "formula"),
        ("9" * 5000, "too long"),
        (True, "not a number"),
        (date(2024, 1, 2), "is a date"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_doubtful_money_is_refused_with_its_cause(typed, cause):
    with pytest.raises(Unreadable, match=cause):
        numbers.parse_money(typed)


@pytest.mark.parametrize("blank", [None, "", "  ", "\xa0", "\u200b", '=""'])
def test_blank_is_not_zero(blank):
    for parse in (numbers.parse_money, numbers.parse_percent, numbers.parse_count):
        assert parse(blank) is None
    assert numbers.parse_flag(blank) is None


def test_decimal_commas():
    assert numbers.parse_money("1.234,56", decimal_comma=True) == Decimal("1234.56")
    assert numbers.parse_money("1.234", decimal_comma=True) == 1234
    for typed in ("1,234.56", "0012,34", "12.5"):
        with pytest.raises(Unreadable):
            numbers.parse_money(typed, decimal_comma=True)


def test_percentages():
    assert {numbers.parse_percent(each) for each in ("84.6", "84.6%", "84.6 %", 84.6)} == {
        Decimal("84.6")
    }
    assert numbers.parse_percent("(1.5%)") == Decimal("-1.5")
    assert numbers.parse_decimal("84.6%") == Decimal("0.846")
    with pytest.raises(Unreadable, match="dollars"):
        numbers.parse_percent("$3")


def test_counts_are_whole_and_not_negative():
    assert numbers.parse_count("331,000") == numbers.parse_count(331000.00000001) == 331000
    for typed, cause in (("12.5", "whole"), ("-3", "negative"), ("100%", "whole")):
        with pytest.raises(Unreadable, match=cause):
            numbers.parse_count(typed)


def test_member_months_keep_part_months_to_two_places():
    typed = ("400,000.37", 400000.365, "400000.00", 399999.999999, "-0.001", "")
    read = [str(numbers.parse_member_months(each)) for each in typed]
    assert read == ["400000.37", "400000.37", "400000", "400000", "0", "None"]
    for typed, cause in (("-0.5", "negative"), ("100%", "percentage")):
        with pytest.raises(Unreadable, match=cause):
            numbers.parse_member_months(typed)


def test_flags():
    assert all(numbers.parse_flag(each) is True for each in ("Yes", " y", "TRUE", 1, 1.0, True))
    assert all(numbers.parse_flag(each) is False for each in ("no", "N", 0, 0.0, False))
    with pytest.raises(Unreadable, match="Yes or No"):
        numbers.parse_flag("maybe")


@pytest.mark.parametrize("saved", [12345678, 12345678.0, "12345678", "012345678", '="012345678"'])
def test_identifiers_get_their_zeros_back(saved):
    assert numbers.parse_identifier(saved, 9) == "012345678"


def test_damaged_identifiers_are_refused():
    assert numbers.parse_identifier("01t001", 6) == "01T001"
    for saved in ("1.23457E+11", 12.5, -4):
        with pytest.raises(Unreadable, match="identifier"):
            numbers.parse_identifier(saved, 6)


@pytest.mark.parametrize("saved", ["2018-07-01", "7/1/2018", "01-Jul-18", "July 1, 2018", 43282.0])
def test_dates(saved):
    assert numbers.parse_date(saved) == date(2018, 7, 1)


@given(st.integers(-(10**14) + 1, 10**14 - 1))
def test_every_amount_survives_every_notation(cents):
    amount = Decimal(cents).scaleb(-2)
    accounting = f"$({-amount:,})" if cents < 0 else f"${amount:,} "
    european = f"{amount:,}".translate(str.maketrans(",.", ".,"))
    assert numbers.parse_money(float(amount)) == numbers.parse_money(accounting) == amount
    assert numbers.parse_money(european, decimal_comma=True) == amount


@given(st.text("0123456789,.-+()$%eE '\n", max_size=12) | st.floats(), st.booleans())
def test_anything_is_read_as_cents_or_refused(typed, decimal_comma):
    try:
        amount = numbers.parse_money(typed, decimal_comma=decimal_comma)
    except Unreadable:
        return
    assert amount is None or (amount.as_tuple().exponent == -2 and abs(amount) < 10**12)
