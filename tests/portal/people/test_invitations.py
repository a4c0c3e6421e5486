from datetime import timedelta

import pytest
from django.utils import timezone

from mlr.filings.actions import signoff
from portal.errors import Refused
from portal.models import Agency, Job, User
from portal.people.actions import invitations, members, setup
from portal.people.models import FormerMember, Invitation
from tests.support.pages import link_in, mails, url, words

ACCOUNT = {
    "name": "New Person",
    "password": "heron marble sixteen",
    "again": "heron marble sixteen",
}


def invite(world, email, role="officer"):
    page = url("people:plan_people", world.plan)
    world.client(world.admin).post(page, {"email": email, "roles": role})
    world.run_jobs()
    return link_in(mails(to=email.lower())[-1])


def test_access_follows_an_officer_invited_in_mixed_case_and_then_replaced(world):
    link, client, page = (
        invite(world, "New.CFO@Example.org"),
        world.client(None),
        url("mlr:attest", world.filing),
    )
    assert link not in str(list(Job.objects.values())) + str(list(Invitation.objects.values()))
    client.post(link, ACCOUNT)
    assert client.get(page).status_code == 200
    assert world.client(None).get(link).status_code == 410
    again = world.client(None)
    again.post(
        url("account_login"), {"login": "NEW.cfo@example.ORG", "password": ACCOUNT["password"]}
    )
    assert again.get(page).status_code == 200

    members.deactivate(world.plan, User.objects.get(email="new.cfo@example.org"), by=world.admin)
    assert client.get(page).status_code == 404
    members.reactivate(FormerMember.objects.get(), by=world.admin)
    assert client.get(page).status_code == 200


def test_a_replaced_officers_signature_cannot_be_submitted(world):
    digest = world.sign(world.fill())
    members.deactivate(world.plan, world.officer, by=world.admin)
    with pytest.raises(Refused, match="no longer an officer"):
        signoff.submit(world.filing.pk, by=world.preparer, seen_digest=digest)


def test_a_link_never_takes_over_an_existing_account(world):
    link = invite(world, world.other_officer.email)
    assert "already has an account" in words(world.client(None).post(link, ACCOUNT))
    assert world.client(world.other_preparer).post(link).status_code == 409
    world.client(world.other_officer).post(link)
    assert world.other_officer.memberships.count() == 2
    assert not User.objects.get(pk=world.other_officer.pk).check_password(ACCOUNT["password"])


def test_a_link_ends_when_it_expires_is_resent_or_is_revoked(world):
    link, client = invite(world, "new@example.org"), world.client(None)
    Invitation.objects.update(expires_at=timezone.now(), sent_at=timezone.now() - timedelta(days=7))
    assert "has expired" in words(client.get(link))
    fresh = invitations.resend(Invitation.objects.get().pk, by=world.admin)
    assert "newer invitation" in words(client.get(link))
    invitations.revoke(fresh.pk, by=world.officer)
    assert "withdrawn" in words(client.get(fresh.get_absolute_url()))


@pytest.mark.parametrize(
    "password", ["short", "Password2026!!", "123456789012345", "new person 2026"]
)
def test_a_guessable_password_is_refused(world, password):
    typed = ACCOUNT | {"password": password, "again": password}
    refused = world.client(None).post(invite(world, "new@example.org"), typed)
    assert list(refused.context["form"].errors) == ["password"]


def test_nobody_gives_themselves_more_than_their_place_allows(world):
    with pytest.raises(Refused, match="yourself a role at a plan"):
        invitations.invite(world.plan, world.admin.email, ["preparer"], by=world.admin)
    with pytest.raises(Refused, match="one or more of these roles"):
        invitations.invite(world.plan, "x@example.org", ["admin"], by=world.officer)
    with pytest.raises(Refused, match="only admin"):
        members.change_roles(world.agency, world.admin, ["reviewer"], by=world.admin)
    members.change_roles(world.plan, world.preparer, ["officer", "preparer"], by=world.officer)
    assert world.preparer.memberships.count() == 2


def test_the_set_up_link_makes_one_first_admin(db, client):
    old, link = setup.new_link(""), setup.new_link("")
    agency = {"agency": "Ohio Medicaid", "state": "OH", "time_zone": "America/New_York"}
    form = ACCOUNT | agency | {"email": "first@example.org"}
    assert client.post(old, form).status_code == 410
    assert client.post(link, form).status_code == 302
    assert client.post(link, form | {"email": "second@example.org"}).status_code == 410
    user = User.objects.get()
    assert (user.is_operator, user.held[0].role) == (True, "admin")


def test_an_operator_adds_an_agency_but_sees_no_filing(world):
    client = world.client(world.operator)
    form = {
        "name": "Ohio",
        "state": "OH",
        "time_zone": "America/Chicago",
        "admin_email": "a@oh.example",
    }
    client.post(url("people:agencies_add"), form)
    assert Invitation.objects.get().agency == Agency.objects.get(state="OH")
    assert client.get(world.filing.get_absolute_url()).status_code == 404
