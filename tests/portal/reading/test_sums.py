import pytest
from hypothesis import given
from hypothesis import strategies as st

from portal.reading.errors import Unreadable
from portal.reading.numbers import parse_money
from portal.reading.sums import is_sum, parse_sum


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("=1200+350", "1550"),
        (" = $1,200.50 − 1 000 ", "200.5"),
        ("+1200+350", "1550"),
        ("=2+3×4", "14"),
        ("=(2+3) x 4÷8", "2.5"),
        ("=10-4-3", "3"),
        ("=100/10/5", "2"),
        ("=-(1-3)*-2", "-4"),
        ("=0.1+0.2", "0.3"),
        ("=1/3*3", "1"),
        ("=(1200)", "1200"),
        ("=5-5", "0"),
    ],
)
def test_sums_are_exact(typed, expected):
    assert is_sum(typed)
    assert str(parse_sum(typed)) == expected


def test_a_result_is_rounded_once():
    assert str(parse_money(parse_sum("=0.015/3"))) == "0.01"
    assert str(parse_money(parse_sum("=0.005-1/999999999999/999999999999"))) == "0.00"


@pytest.mark.parametrize("typed", ["1200", "+1200", "-5", "5-", "+1e-5", '="8200000"', "", None, 5])
def test_a_figure_is_not_a_sum(typed):
    assert not is_sum(typed)


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("=1/(2-2)", "divides by zero"),
        ("=A1+2", "only numbers"),
        ("=SUM(1,2)", "only numbers"),
        ("=2^3", "only numbers"),
        ("=2**3", "lacks a number before"),
        ("=", "lacks a number at its end"),
        ("=1+", "lacks a number at its end"),
        ("=2(3)", "lacks . − × or ÷"),
        ("=(1+2", "never closed"),
        ("=1+2)", "never opened"),
        ("=80*5%", "percent sign"),
        ("=1,2+3", "decimal comma"),
        ("=999999999*99999", "too large"),
        ("=" + "(" * 21 + "1" + ")" * 21, "20 deep"),
        ("=" + "1+" * 300 + "1", "500 characters"),
    ],
    ids=lambda value: value[:20],
)
def test_a_faulty_sum_is_refused_with_its_cause(typed, cause):
    with pytest.raises(Unreadable, match=cause) as refusal:
        parse_sum(typed)
    assert "file" not in str(refusal.value)


@given(st.text("019,.-+*/()$' ", max_size=14))
def test_anything_is_worked_out_or_refused(typed):
    try:
        result = parse_sum("=" + typed)
    except Unreadable:
        return
    assert abs(result) < 10**12
