import time
from unittest import mock

import pytest
from allauth.mfa.models import Authenticator
from allauth.mfa.totp.internal import auth as totp

from portal.models import Agency, Event
from tests.support.pages import link_in, mails, url, words
from tests.support.world import PASSWORD

NEW = "heron marble sixteen"


def sign_in(client, user, password=PASSWORD):
    return client.post(url("account_login"), {"login": user.email, "password": password})


def is_in(client):
    return client.get(url("people:account")).status_code == 200


def code(secret, steps_ahead=0):
    return totp.format_hotp_value(totp.hotp_value(secret, int(time.time()) // 30 + steps_ahead))


def turn_on_two_step(client):
    secret = client.get(url("mfa_activate_totp")).context["form"].secret
    client.post(url("mfa_activate_totp"), {"code": code(secret)})
    return secret


def test_five_wrong_passwords_lock_an_account_until_it_is_reset(world):
    client, elsewhere = world.client(None), world.client(world.officer)
    for _ in range(5):
        sign_in(client, world.officer, "wrong")
    assert "Too many wrong tries" in words(sign_in(client, world.officer))
    assert Event.objects.filter(action="account.locked").count() == 1

    for email in (world.officer.email.upper(), "nobody@example.org"):
        assert client.post(url("account_reset_password"), {"email": email}).status_code == 302
    world.run_jobs()
    assert not mails(to="nobody@example.org")
    link = link_in(*mails("Reset your", world.officer.email))
    form = client.get(link, follow=True).wsgi_request.path
    client.post(form, {"password1": NEW, "password2": NEW})
    sign_in(client, world.officer, NEW)
    assert (is_in(client), is_in(elsewhere)) == (True, False)
    assert world.client(None).get(link, follow=True).context["token_fail"]


def test_an_agency_can_require_two_step_sign_in_of_its_plans_too(world):
    Agency.objects.filter(pk=world.agency.pk).update(require_mfa=True)
    client, page = world.client(world.preparer), world.filing.get_absolute_url()
    assert client.get(page).url == url("mfa_activate_totp")
    assert world.client(world.foreign_preparer).get("/", follow=True).context["plan"]
    secret = turn_on_two_step(client)
    assert client.get(page).status_code == 200
    assert secret not in str(list(Authenticator.objects.values()))

    fresh = world.client(None)
    assert sign_in(fresh, world.preparer).url == url("mfa_authenticate")
    fresh.post(url("mfa_authenticate"), {"code": "000000"})
    assert not is_in(fresh)
    fresh.post(url("mfa_authenticate"), {"code": code(secret, 1)})
    assert is_in(fresh)


def test_recovery_codes_are_their_owners_alone_and_work_once(world):
    turn_on_two_step(client := world.client(world.preparer))
    for name in ("mfa_view_recovery_codes", "mfa_download_recovery_codes", "mfa_deactivate_totp"):
        statuses = [
            c.get(url(name)).status_code
            for c in (client, world.client(world.admin), world.client(None))
        ]
        assert statuses == [200, 404, 302]
    spare = Authenticator.objects.get(type="recovery_codes").wrap().get_unused_codes()[0]
    for works in (True, False):
        sign_in(fresh := world.client(None), world.preparer)
        fresh.post(url("mfa_authenticate"), {"code": spare})
        assert is_in(fresh) is works


def test_an_officer_resets_a_lost_phone(world):
    turn_on_two_step(world.client(world.preparer))
    world.client(world.officer).post(url("people:person_reset", world.preparer.held[0]))
    sign_in(client := world.client(None), world.preparer)
    assert is_in(client)


@pytest.mark.parametrize(("headers", "stays"), [({}, True), ({"X-Background": "1"}, False)])
def test_a_sign_in_ends_after_thirty_idle_minutes(world, headers, stays):
    client, start = world.client(world.preparer), time.time()
    with mock.patch("portal.people.sessions.time") as clock:
        clock.time.return_value = start + 29 * 60
        assert client.get(url("people:session"), headers=headers).json()["user"]
        clock.time.return_value = start + 31 * 60
        assert is_in(client) is stays


def test_text_posted_after_the_sign_in_ended_is_handed_back(world):
    text = "A long reason that took a while to write, and must not be lost."
    refused = world.client(None).post(url("mlr:reopen", world.filing), {"reason": text})
    assert (refused.status_code, text in words(refused)) == (401, True)
