"""Signing and submitting several filings at once."""

from unittest import mock

import pytest
from django.core.exceptions import PermissionDenied
from django.http import Http404

from mlr.filings.actions import edits
from mlr.filings.drafts import Draft
from mlr.filings.together import actions
from mlr.models import Filing, Signature, Version
from mlr.review.actions import decisions
from portal.errors import Refused, Stale
from portal.people.signin import proof
from portal.roles import Role
from tests.support.pages import url, words
from tests.support.several_filings import add_filing, file_nil
from tests.support.world import PASSWORD

SIGNER = {"name": "Officer", "title": "CFO", "password": PASSWORD}


@pytest.fixture
def pair(world):
    """In the order in which they are locked, which is not the order on the page."""
    return world.fill(), world.fill(add_filing(world, "CHIP"), capitation=50_000_000, mlr="80")


def address(world, name="sign"):
    return url(f"together:{name}", world.plan, world.period)


def ticks(page):
    return {"report": [str(mark) for _, mark, is_ticked in page.context["ready"] if is_ticked]}


def digests(*filings):
    fresh = Filing.objects.with_parties().filter(pk__in=[filing.pk for filing in filings])
    return {filing.pk: Draft(filing).content.digest for filing in fresh}


def test_one_proof_signs_each_report_under_its_own_hash_and_a_second_click_adds_nothing(
    world, pair
):
    nil, untouched = file_nil(world, add_filing(world, "Dental")), add_filing(world, "Vision")
    client, expected = world.client(world.officer), digests(*pair, nil)
    assert "2 more reports for 2017 H2 are ready" in words(client.get(url("mlr:attest", nil)))
    page = client.get(address(world))
    assert "left for later: Vision Not started" in words(page)
    assert "Reason: Nobody enrolled." in words(page)
    assert all(digest in words(page) for digest in expected.values())

    form = ticks(page) | SIGNER | {"and_submit": ""}
    with mock.patch.object(proof, "require_password", wraps=proof.require_password) as asked:
        answers = [client.post(address(world), form, follow=True) for _ in range(2)]
    assert asked.call_count == 1
    versions = Version.objects.all()
    assert {v.filing_id: v.snapshot.attestation.content_digest for v in versions} == expected
    assert len(versions) == len(set(expected.values())) == 3
    assert all(v.snapshot.receipt in words(answer) for v in versions for answer in answers)
    actions.sign_together(expected, by=world.officer, and_submit=True, **SIGNER)
    assert Version.objects.count() == Signature.objects.count() == 3
    assert not untouched.signatures.exists()


def test_an_edit_to_one_report_stops_them_all_and_is_shown(world, pair):
    client, seen = world.client(world.officer), digests(*pair)
    form = ticks(client.get(address(world))) | SIGNER | {"name": "As Typed"}
    edits.save_all(pair[1].pk, {"line.qi_safety.note": "Moved."}, by=world.preparer)
    refused = client.post(address(world), form)
    assert refused.status_code == 409
    ((which, changes),) = refused.context["changed"]
    assert (which.filing, [change.new for change in changes]) == (pair[1], ["Moved."])
    assert refused.context["form"].initial == {"name": "As Typed", "title": "CFO"}
    # The same edit, landing between the page's check and the lock.
    with pytest.raises(Stale, match="CHIP changed"):
        actions.sign_together(seen, by=world.officer, **SIGNER)
    assert not Signature.objects.exists()

    client.post(address(world), ticks(refused) | SIGNER)
    assert dict(Signature.objects.values_list("filing", "content_digest")) == digests(*pair)
    assert not Version.objects.exists()


def test_a_refusal_of_any_kind_signs_nothing(world, pair):
    client = world.client(world.officer)
    form = ticks(client.get(address(world))) | SIGNER
    rival = f"{world.other_filing.pk}:0:{digests(world.other_filing)[world.other_filing.pk]}"
    for change, message in [
        ({"password": "wrong"}, "That is not your password."),
        ({"title": "Intern"}, "Your title:"),
        ({"report": []}, "Tick at least one report."),
        ({"report": ["1:2"]}, "Tick at least one report."),
        ({"report": [rival]}, "Tick at least one report."),
    ]:
        assert message in words(client.post(address(world), form | change))

    empty = add_filing(world, "Dental")
    with pytest.raises(Refused, match="Dental: The filing is not ready"):
        actions.sign_together(digests(*pair, empty), by=world.officer, **SIGNER)
    with pytest.raises(Http404):
        actions.sign_together(digests(*pair, world.other_filing), by=world.officer, **SIGNER)
    with pytest.raises(PermissionDenied):
        actions.sign_together(digests(*pair), by=world.preparer, **SIGNER)
    world.period.status = world.period.Status.CLOSED
    world.period.save()
    assert "2017 H2 is closed" in words(client.post(address(world), form, follow=True))
    assert not Signature.objects.exists()


def test_a_preparer_sends_them_all_and_submits_those_that_are_signed(world, pair):
    preparer, officer = world.client(world.preparer), world.client(world.officer)
    unsent = preparer.get(address(world, "compare")).context["unsent"]
    preparer.post(address(world, "send"), {"filing": [each.filing.pk for each in unsent]})
    assert Filing.objects.filter(state="awaiting_attestation").count() == 2

    chip, medicaid = ticks(officer.get(address(world)))["report"]
    officer.post(address(world), SIGNER | {"report": [medicaid]})
    both = preparer.post(address(world, "submit"), {"report": [chip, medicaid]})
    assert "CHIP: No signature covers the filing" in words(both)
    assert not Version.objects.exists()
    preparer.post(address(world, "submit"), {"report": [medicaid]})
    assert Version.objects.get().filing == pair[0]

    # A report that came back is not sent again unchanged unless the officer ticks it.
    decisions.return_to_plan(
        pair[0].pk, by=world.reviewer, seen_digest=Version.objects.get().digest, reason="Rebates?"
    )
    page = officer.get(address(world))
    assert ticks(page) == {"report": [chip]}
    assert "Rebates?" in words(page)


def test_another_officers_signature_stands_while_they_are_an_officer(world, pair):
    for filing in pair:
        world.sign(filing)
    second = world.add_person("second_officer", Role.OFFICER, world.plan)
    actions.sign_together(digests(pair[0]), by=second, and_submit=True, **SIGNER)
    assert Version.objects.get().signature.signer == world.officer

    world.officer.memberships.update(role=Role.PREPARER)
    assert "Sign and submit" in words(world.client(second).get(url("mlr:attest", pair[1])))
    actions.sign_together(digests(pair[1]), by=second, and_submit=True, **SIGNER)
    assert pair[1].versions.get().signature.signer == second


def test_a_plan_with_one_filing_sees_none_of_this(world):
    client, filing = world.client(world.officer), world.fill()
    for page in (url("mlr:filings", world.plan), url("mlr:attest", filing)):
        assert address(world, "compare") not in client.get(page).text
    assert client.get(address(world, "compare")).url == filing.get_absolute_url()
    assert client.get(address(world)).url == url("mlr:attest", filing)
    assert client.get(url("together:compare", world.plan, world.foreign_period)).status_code == 404
