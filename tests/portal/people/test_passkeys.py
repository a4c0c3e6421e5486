import json
from unittest import mock
from urllib.parse import parse_qs

import pytest
from allauth.mfa.models import Authenticator
from playwright.sync_api import expect

from portal.models import Agency, Event
from portal.people import second_factor
from portal.people.actions import agencies
from portal.people.signin import passkeys, sso
from tests.support import filing_pages as pages
from tests.support.pages import url, words
from tests.support.passkeys import add_passkey
from tests.support.world import PASSWORD


def sign_out(page, path):
    page.context.clear_cookies()
    page.goto(path)


def test_an_officer_adds_a_passkey_then_signs_in_and_signs_with_it(world, site):
    Agency.objects.update(require_mfa=True)
    world.fill()
    attest = url("mlr:attest", world.filing)
    page = site.open(world.officer, attest)
    site.check(page, "passkey-offer")
    device = add_passkey(page)

    sign_out(page, attest)
    site.check(page, "passkey-sign-in")
    device.knows_the_finger(False)
    page.get_by_role("button", name="Use a passkey").click()
    expect(page.get_by_role("alert")).to_contain_text("No passkey was given")
    device.knows_the_finger(True)
    page.get_by_role("button", name="Use a passkey").click()
    page.get_by_label("Your title").select_option("CFO")
    site.check(page, "passkey-signing")
    with page.expect_request(lambda request: request.url.endswith(attest)) as signing:
        page.get_by_role("button", name="Sign and submit").click()
    expect(page.get_by_role("heading", name="was received")).to_be_visible()
    summaries = list(Event.objects.values_list("summary", flat=True))
    assert {"Signed in with a passkey", "Gave the passkey “Passkey 1” to sign"} <= {*summaries}

    # The same answer does not sign twice.
    assert parse_qs(signing.value.post_data)["password_passkey"]
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    page.request.post(attest, data=signing.value.post_data, headers=form)
    assert Event.objects.filter(action="account.signing_failed").count() == 1

    sign_out(page, "/")
    with mock.patch.object(sso, "is_only_way_in", return_value=True):
        page.get_by_role("button", name="Use a passkey").click()
        expect(page.get_by_text("Your account signs in with")).to_be_visible()

    # A password alone is not enough.
    sign_out(page, url("people:account"))
    page.get_by_label("Email").fill(world.officer.email)
    page.get_by_label("Password").first.fill(PASSWORD)
    pages.press(page, "Sign in")
    expect(page.get_by_label("Or a recovery code")).to_be_visible()
    site.check(page, "passkey-second-step")
    page.get_by_role("button", name="Use your passkey").click()
    expect(page.get_by_role("heading", name="Your account")).to_be_visible()
    site.check(page, "passkey-account")

    page.goto(url("mfa_add_webauthn"))
    page.get_by_role("button", name="Add the passkey").click()
    expect(page.get_by_role("alert")).to_contain_text("already holds")
    site.check(page, "passkey-add")

    removal = url("mfa_remove_webauthn", passkeys.of(world.officer).get())
    assert world.client(world.admin).post(removal).status_code == 404
    page.goto(url("mfa_reauthenticate_webauthn", next=removal))
    page.get_by_role("button", name="Use your passkey").click()
    page.get_by_role("button", name="Remove it").click()
    expect(page.get_by_text("Your passkey is removed")).to_be_visible()
    assert not Authenticator.objects.exists()
    sign_out(page, attest)
    page.get_by_role("button", name="Use a passkey").click()
    expect(page.get_by_text("That passkey was not accepted")).to_be_visible()


def test_what_is_no_passkey_is_refused_in_plain_words(world):
    visitor, officer = world.client(None), world.client(world.officer)
    for client in (visitor, officer):
        assert client.post(url("people:passkey_challenge")).json()["userVerification"] == "required"
    response = dict.fromkeys(["clientDataJSON", "authenticatorData", "attestationObject"], "e30")
    for answer in (1, "text", [1], {"id": 1}, {"rawId": "AA", "response": response}):
        form = {"credential": json.dumps(answer)}
        visitor.post(url("people:passkey_challenge"))
        assert "not accepted" in words(visitor.post(url("mfa_login_webauthn"), form, follow=True))
        assert "not accepted" in words(officer.post(url("mfa_add_webauthn"), form))
    assert not Authenticator.objects.exists()


@pytest.mark.parametrize(
    ("host", "secure", "work"),
    [
        ("mlr.example.gov", True, True),
        ("mlr.example.gov", False, False),
        ("localhost:8000", False, True),
        ("127.0.0.1:8000", False, False),
        ("[::1]:8000", True, False),
    ],
)
def test_they_are_offered_only_where_browsers_allow_them(rf, settings, host, secure, work):
    settings.ALLOWED_HOSTS = ["*"]
    assert passkeys.work_at(rf.get("/", secure=secure, headers={"Host": host})) is work


def test_a_new_agency_requires_a_second_step_of_admins_and_reviewers(world, settings):
    agency = agencies.create("Kentucky Medicaid", "KY", "America/New_York", by=world.operator)
    places = dict.fromkeys(["admin", "reviewer", "auditor"], agency)
    places["officer"] = world.add_plan(agency, "Bluegrass Health")
    people = {role: world.add_person(f"new_{role}", role, at) for role, at in places.items()}
    held_back = {
        role
        for role, person in people.items()
        if world.client(person).get("/").get("Location") == url("mfa_activate_totp")
    }
    assert held_back == {"admin", "reviewer"}
    assert second_factor.required_by(world.admin) is None

    agencies.change_settings(agency, {"require_staff_mfa": False}, by=people["admin"])
    assert world.client(people["admin"]).get(url("people:settings", agency)).status_code == 200
    settings.DEMO = True
    assert not agencies.create(
        "Demo", "OH", "America/New_York", by=world.operator
    ).require_staff_mfa
