from decimal import Decimal
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from portal.exports import to_csv, to_xlsx
from portal.reading.errors import Unreadable
from reconciliation.ledgers.map_table import map_table
from reconciliation.trial_balance.account_map import AccountMap, Share, read_map, split
from reconciliation.trial_balance.model import Account

MAP = """account,line,share
1000..5999,wide,
5000..5099,narrow,
900..999,short,
52*,prefix,
521*,longer,
5210,number,
5210-9*,department,
0420,zeros,
Member months,months,
6100,quality,33.33%
6100,none,66.67
"""


def read(text):
    def find(name):
        if name == "nonsense":
            raise Unreadable("No such line.")
        return name

    return read_map(text.encode() if isinstance(text, str) else text, find)


@pytest.mark.parametrize(
    ("number", "line"),
    [
        ("5210", "number"),
        ("5210-100", "number"),
        ("5210-900", "department"),
        ("52101", "longer"),
        ("5220", "prefix"),
        ("5010", "narrow"),
        ("501000", "narrow"),
        ("5099-100", "narrow"),
        ("0000501000", "narrow"),
        ("5100", "wide"),
        ("950", "short"),
        ("420", "zeros"),
        ("501", None),
        ("100-7000", None),
        ("7000", None),
    ],
)
def test_the_most_specific_rule_wins(number, line):
    rules = read(MAP)
    pattern = AccountMap(rules).pattern(Account(number, "Any name", 1))
    assert (pattern and rules[pattern][0].line) == line


def test_an_account_with_no_number_goes_by_its_name():
    assert AccountMap(read(MAP)).pattern(Account("", "MEMBER  months:", 1)) == "member months"


def test_a_download_reads_back_the_same_with_the_unmapped_accounts_passed_by():
    rules = read(MAP) | {"capitation": (Share("capitation", reverse=True),)}
    table = map_table(rules, [Account("7000", "=Postage", 1)])
    assert read(to_csv(table)) == read(to_xlsx(table)) == rules


def test_every_fault_of_a_map_is_named_at_its_cell():
    with pytest.raises(Unreadable) as refusal:
        read(
            "account,line,share\n5099..5000,a,\n5*0,a,\n1,nonsense,\n2,a,60\n2,b,30\n3,a,\n3,b,\n4,a,-5"
        )
    starts = [
        "Cell A2: The range",
        "Cell A3",
        "Cell B4",
        "Cell C9",
        "Cell C6 (account 2",
        "Cell C8",
    ]
    assert [p[: len(s)] for p, s in zip(refusal.value.problems, starts, strict=True)] == starts
    assert "add up to 90%" in str(refusal.value)


def test_the_odd_cent_goes_to_the_largest_remainder():
    shares = tuple(Share("x", Decimal(percent)) for percent in ("33.3", "33.4", "33.3"))
    assert split(100, shares) == [33, 34, 33]
    assert split(-101, shares) == [-34, -34, -33]


@given(st.integers(-(10**14), 10**14), st.sets(st.integers(1, 9999), max_size=6))
def test_shares_always_add_up_to_the_account(cents, cuts):
    ends = [0, *sorted(cuts), 10_000]
    shares = tuple(Share("x", Decimal(b - a) / 100) for a, b in pairwise(ends))
    parts = split(cents, shares)
    assert sum(parts) == cents
    assert all(abs(p - cents * s.percent / 100) < 1 for p, s in zip(parts, shares, strict=True))
