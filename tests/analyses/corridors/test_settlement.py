"""A contract's corridor, from the admin's terms to the draft's line."""

from decimal import Decimal

import pytest

from analyses.corridors.models import Arrangement
from mlr.filings.actions import edits
from mlr.filings.drafts import Draft
from mlr.models import Filing
from tests.support.pages import content, pdf_words, url, words
from tests.support.states import PROFIT_SHARE, filing_under, state

TERMS = {
    "name": "Gain share",
    "expense-sign": [1],
    "expense-key": ["total.incurred_claims"],
    "revenue-sign": [1],
    "revenue-key": ["total.premium"],
    "target_percent": "90",
    "thresholds_of": "target",
    "gain_bands-above": ["0", "5"],
    "gain_bands-share": ["0", "50"],
}
LINE = "line.risk_share_settlement"


def add_terms(world, filing, **changes):
    admin = world.client(world.staff(filing, "admin"))
    return admin.post(url("corridors:add_terms", filing.contract), TERMS | changes)


def type_in(world, filing, **amounts):
    values = {f"line.{key}.amount": amount for key, amount in amounts.items()}
    edits.save_all(filing.pk, values, by=world.staff(filing, "preparer"))


def draft(filing):
    return Draft(Filing.objects.with_parties().get(pk=filing.pk))


@pytest.fixture
def filing(world):
    """The target is 9,000,000. Of a gain of 1,000,000, half of all beyond 450,000 goes back."""
    filing = world.foreign_filing
    add_terms(world, filing)
    claims = next(line.key for line in filing.rulebook.lines if line.part == "claims")
    type_in(world, filing, capitation=10_000_000, member_months=400_000, **{claims: 8_000_000})
    return filing


def post(world, filing, seen=None):
    client, address = world.client(world.foreign_preparer), url("corridors:settlement", filing)
    seen = seen or client.get(address).context["statement"].fingerprint
    return words(client.post(address, {"do": "post", "seen": seen}, follow=True))


def test_posting_writes_the_line_with_its_source_and_shows_the_effect(world, filing):
    page = post(world, filing)
    assert "The MLR went from 80.00% to 82.26%" in page
    assert Decimal(draft(filing).value(f"{LINE}.amount")) == -275_000
    assert "Gain share" in draft(filing).value(f"{LINE}.note")

    revision = draft(filing).filing.revision
    post(world, filing)
    assert draft(filing).filing.revision == revision


def test_it_is_posted_under_nevadas_rulebook_too(world):
    add_terms(world, world.filing)
    type_in(world, world.filing, capitation=10_000_000, member_months="0.5", paid_claims=8_000_000)
    client, address = world.client(world.preparer), url("corridors:settlement", world.filing)
    seen = client.get(address).context["statement"].fingerprint
    client.post(address, {"do": "post", "seen": seen})
    assert draft(world.filing).evaluation.result.premium == 9_725_000


def test_figures_that_changed_since_the_page_are_not_posted(world, filing):
    client = world.client(world.foreign_preparer)
    seen = client.get(url("corridors:settlement", filing)).context["statement"].fingerprint
    type_in(world, filing, capitation=11_000_000)
    assert "nothing was posted" in post(world, filing, seen)
    assert not draft(filing).value(f"{LINE}.amount")


def test_the_state_sees_no_settlement_of_a_draft(world, filing):
    state = world.client(world.foreign_reviewer)
    for address in (
        url("corridors:settlement", filing),
        url("corridors:contract", filing.contract),
    ):
        assert "275,000" not in state.get(address).text
    own = world.client(world.foreign_preparer).get(url("corridors:settlement", filing, do="pdf"))
    assert "$275,000.00" in pdf_words(content(own))


@pytest.mark.parametrize(
    "tables", [{"drop": ["risk_share_settlement"]}, {"settlement": [PROFIT_SHARE]}]
)
def test_a_rulebook_without_the_line_settles_but_does_not_post(world, tables):
    filing = world.fill(filing_under(world, state(**tables)))
    add_terms(world, filing)
    client, address = world.client(world.preparer), url("corridors:settlement", filing)
    statement = client.get(address).context["statement"]
    assert statement.result and statement.obstacle
    client.post(address, {"do": "post", "seen": statement.fingerprint})
    assert draft(filing).filing.revision == filing.revision


def test_terms_may_not_overlap(world, filing):
    assert "is in force on some of these days" in words(add_terms(world, filing, name="Second"))
    assert Arrangement.objects.count() == 1
