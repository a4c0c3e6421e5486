import pytest
from django.core.management import CommandError, call_command

from mlr.demo.contents import BOOKS_PLAN
from mlr.models import Filing, State
from portal.models import Event, Installation, Membership, User
from portal.roles import Role
from tests.support.pages import url


@pytest.fixture(autouse=True)
def prepared(monkeypatch, settings):
    """The test database has its tables already."""
    monkeypatch.setattr("portal.operations.serving.prepare_data", lambda: None)
    settings.DEMO = True


def test_the_demo_shows_every_state_and_page_and_is_safe_to_run_twice(db, client, capsys):
    call_command("demo", seed_only=True)
    events = Event.objects.count()
    call_command("demo", seed_only=True)
    assert Event.objects.count() == events
    assert set(Filing.objects.values_list("state", flat=True)) == set(State)
    call_command("verify")

    offered = client.get(url("account_login")).text
    for role in Role:
        email = Membership.objects.filter(role=role).earliest("pk").user.email
        assert email in offered
        client.post(url("mlr:demo_sign_in"), {"email": email})
        home = client.get("/", follow=True)
        assert home.wsgi_request.user.email == email
        for link in home.context["links"]:
            for page in link.children or [link]:
                assert client.get(page.url, follow=True).status_code == 200, page.url

    officer = User.objects.get(memberships__plan__name=BOOKS_PLAN, memberships__role=Role.OFFICER)
    assert "Start from a ledger" in offered
    client.post(url("mlr:demo_sign_in"), {"email": officer.email})
    plan = officer.held[0].plan
    assert (plan.filings.filter(revision=0).count(), plan.statements.count()) == (2, 2)
    assert url("mlr:demo_ledger", plan) in client.get("/", follow=True).text
    assert b"Capitation revenue" in client.get(url("mlr:demo_ledger", plan)).getvalue()


def test_the_demo_will_not_run_over_real_data(world):
    with pytest.raises(CommandError, match="real data"):
        call_command("demo", seed_only=True)


@pytest.mark.parametrize("missing", ["command", "database", "account", None])
def test_one_click_sign_in_needs_the_demos_command_database_and_account(world, settings, missing):
    settings.DEMO = missing != "command"
    Installation.objects.create(is_demo=missing != "database")
    User.objects.update(is_demo=missing != "account")
    answer = world.client(None).post(url("mlr:demo_sign_in"), {"email": world.admin.email})
    assert answer.status_code == (404 if missing else 302)
