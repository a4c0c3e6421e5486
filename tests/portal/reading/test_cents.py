from hypothesis import given
from hypothesis import strategies as st

from portal.reading.cents import cents_in
from portal.reading.errors import Problems
from portal.reading.grid import Sheet

HUNDREDTHS = st.integers(-(10**14) - 5, 10**14 + 5)
VALUES = st.one_of(
    st.none(),
    st.booleans(),
    st.floats(),
    HUNDREDTHS.map(lambda cents: cents / 100),
    HUNDREDTHS.map(lambda cents: cents / 1000),
    HUNDREDTHS.map(lambda cents: f"{cents / 100:.2f}"),
    HUNDREDTHS.map(lambda cents: f"{cents / 100:,.2f}"),
    st.text("0123456789.,-()$% ", max_size=8),
)


@given(st.lists(VALUES, max_size=8), st.sampled_from(["point", "comma", "unclear"]))
def test_the_short_cuts_give_what_a_cell_gives(values, notation):
    sheet, columns = Sheet("", {1: values}, notation=notation), range(-1, 9)
    expected, faults, problems = [], Problems(), Problems()
    for column in columns:
        cell, amount = sheet.cell(1, column), None
        with faults.at(cell.address):
            amount = cell.money()
        expected.append(None if amount is None else amount * 100)
    assert cents_in(sheet, 1, columns, problems) == expected
    assert problems.found == faults.found
