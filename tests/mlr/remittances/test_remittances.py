import re
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mlr.models import Filing
from mlr.remittances import actions
from mlr.remittances.ledger import Kind, Ledger, apportion
from mlr.review.actions import decisions
from portal.errors import Refused
from tests.support.pages import mails, url, words

DAY = date(2019, 1, 15)


def ledger(world):
    return Ledger(Filing.objects.with_parties().get(pk=world.filing.pk))


def enter(world, kind, amount, on=DAY):
    return actions.enter(world.filing.pk, kind, by=world.reviewer, on=on, amount=Decimal(amount))


@given(st.integers(0, 10**13), st.sets(st.integers(1, 999_999), max_size=5))
def test_parts_add_up_to_the_cent_and_each_is_within_a_cent_of_its_share(cents, cuts):
    edges = [0, *sorted(cuts), 1_000_000]
    shares = [Decimal(edges[n + 1] - edges[n]).scaleb(-4) for n in range(len(edges) - 1)]
    amount = Decimal(cents).scaleb(-2)
    parts = apportion(amount, shares)
    assert sum(parts) == amount
    assert all(
        abs(p - amount * s / 100) < Decimal("0.01") for p, s in zip(parts, shares, strict=True)
    )


def test_a_remittance_goes_from_notice_to_its_federal_share(world):
    owed, client = world.approve(mlr="80").remittance, world.client(world.admin)
    statuses = [ledger(world).status[0]]
    for kind, amount in [(Kind.NOTICE, owed), (Kind.RECEIPT, 1000), (Kind.RECEIPT, owed - 1000)]:
        enter(world, kind, amount)
        statuses.append(ledger(world).status[0])
    assert statuses == ["To notify", "Awaiting payment", "Part paid", "Needs match rates"]

    rows = {"row-0-population": "Families", "row-0-share": "60", "row-0-rate": "50%"}
    page = url("remittances:matches", world.filing)
    assert "add up to 60%" in words(client.post(page, rows))
    assert "all of row 4" in words(client.post(page, rows | {"row-3-share": "40"}))
    client.post(
        page, rows | {"row-3-population": "Adults", "row-3-share": "40", "row-3-rate": "90"}
    )
    federal = ledger(world).federal_share
    assert abs(federal - owed * Decimal("0.66")) <= Decimal("0.01")
    enter(world, Kind.FEDERAL_RETURN, federal, date(2019, 3, 31))
    assert (ledger(world).status[0], ledger(world).returned_on) == ("Settled", date(2019, 3, 31))

    plan = world.client(world.officer)
    for name in ("remittances:filing", "mlr:history"):
        assert "Received from the plan" in words(plan.get(url(name, world.filing)))
        assert not re.search("(?i)federal (share|match)", words(plan.get(url(name, world.filing))))
    exported = client.get(url("remittances:all", world.agency, export="csv")).text
    assert f"Settled,{owed},2019-01-15,{owed},2019-01-15,0.00,{federal}" in exported
    world.run_jobs()
    assert len(mails("Remittance notice", world.officer.email)) == 1


def test_a_payment_is_never_entered_twice(world):
    world.approve(mlr="80")
    client, page = world.client(world.reviewer), url("remittances:filing", world.filing)
    form = {"kind": "receipt", "on": DAY, "amount": "$1,000", "seen_entries": 0}
    assert [client.post(page, form).status_code for _ in range(2)] == [302, 302]
    assert "ledger has changed" in words(world.client(world.admin).post(page, form))
    assert ledger(world).received == 1000


def test_entries_that_cannot_be_right_are_refused(world):
    world.submit(mlr="80")
    with pytest.raises(Refused, match="until the filing is approved"):
        enter(world, Kind.RECEIPT, 1)
    owed = world.approve().remittance
    for kind, amount, on, message in [
        (Kind.RECEIPT, owed + Decimal("0.01"), DAY, "at most"),
        (Kind.RECEIPT, -5, DAY, "more than"),
        (Kind.RECEIPT, 5, date(2099, 1, 1), "future"),
        (Kind.NOTICE, 5, DAY, "whole amount"),
        (Kind.REFUND, 5, DAY, "Nothing is waiting"),
        (Kind.FEDERAL_RETURN, 5, DAY, "Nothing is waiting"),
    ]:
        with pytest.raises(Refused, match=message):
            enter(world, kind, amount, on)


def test_a_restatement_that_lowers_a_paid_remittance_leads_to_a_refund(world):
    first = world.approve(mlr="80").remittance
    enter(world, Kind.NOTICE, first)
    receipt = enter(world, Kind.RECEIPT, first)
    decisions.reopen(world.filing.pk, by=world.officer, reason="Late claims.")
    second = world.submit(mlr="83").remittance
    assert ledger(world).balance == 0
    world.approve()
    assert (ledger(world).balance, ledger(world).notified_on) == (second - first, None)
    refund = enter(world, Kind.REFUND, first - second)
    assert ledger(world).received == second

    client = world.client(world.reviewer)

    def strike(entry):
        return client.post(url("remittances:strike_out", world.filing, entry), {"reason": "Typo"})

    assert "Strike that one out first" in words(strike(receipt))
    strike(refund)
    assert (ledger(world).received, len(ledger(world).entries)) == (first, 3)
