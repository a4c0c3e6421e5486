"""Typing figures: the autosave, and the same form without JavaScript."""

import json

import pytest
from django.core.files.storage import default_storage

from mlr.filings.actions import edits
from mlr.filings.drafts import Draft
from portal.errors import Refused
from portal.models import Event
from tests.support.pages import upload, url, words

CAPITATION, DELIVERY = "line.capitation.amount", "line.delivery_payments.amount"
CORRIDOR = "line.unearned_premium_change.amount"


def stored(filing, name):
    filing.refresh_from_db()
    return Draft(filing).value(name)


def autosave(client, filing, name, value, seen=""):
    body = {"section": "premium", "edits": [{"field": name, "value": value, "seen": seen}]}
    accept = {"Accept": "application/json"}
    return client.post(url("mlr:save", filing), body, "application/json", headers=accept)


def form_of(client, filing, section="premium"):
    """What a browser would post from the section's page."""
    form = client.get(url("mlr:section", filing, section)).context["form"]
    return {field.name: field.value() for field in form if field.value() not in (None, False)}


@pytest.mark.parametrize(
    ("typed", "saved"),
    [
        *((text, "2254490.00") for text in ("$2,254,490 ", " 2254490", "2 254 490")),
        ("2\u00a0254\u00a0490", "2254490.00"),
        *((text, "-151219.00") for text in ("(151,219)", "-151,219", "−151,219", "$(151,219)")),
        *((text, "-151219.00") for text in ("-$151,219", "151,219-")),
        *((text, "0.00") for text in (" $-   ", "-")),
        *((text, "33730648.78") for text in ("33730648.78000001", "3.373064878E7")),
    ],
)
def test_figures_are_read_as_accountants_write_them(world, typed, saved):
    answer = autosave(world.client(world.preparer), world.filing, CORRIDOR, typed).json()
    assert answer["values"][CORRIDOR]["value"] == stored(world.filing, CORRIDOR) == saved


def test_a_doubtful_figure_is_refused_and_the_old_one_stays(world):
    client = world.client(world.preparer)
    autosave(client, world.filing, CAPITATION, "5")
    for typed in ("1,2,3", "0012,34", "NaN", "1e400", "#REF!", "N/A", "1.234,56"):
        assert (
            CAPITATION
            in autosave(client, world.filing, CAPITATION, typed, "5.00").json()["problems"]
        )
    assert stored(world.filing, CAPITATION) == "5.00"


def test_blank_is_not_zero(world):
    client = world.client(world.preparer)
    autosave(client, world.filing, CAPITATION, "0")
    autosave(client, world.filing, CAPITATION, " ", seen="0.00")
    assert stored(world.filing, CAPITATION) == ""
    assert ("blank", "capitation") in [(f.code, f.line) for f in Draft(world.filing).errors]


def test_two_preparers_on_different_lines_are_both_saved(world):
    first, second = world.client(world.preparer), world.client(world.officer)
    forms = form_of(first, world.filing), form_of(second, world.filing)
    page = url("mlr:section", world.filing, "premium")
    first.post(page, forms[0] | {CAPITATION: "100"})
    assert second.post(page, forms[1] | {DELIVERY: "7"}).status_code == 302
    assert [stored(world.filing, name) for name in (CAPITATION, DELIVERY)] == ["100.00", "7.00"]


def test_on_one_line_the_second_preparer_sees_both_values_and_chooses(world):
    first, second = world.client(world.preparer), world.client(world.officer)
    late = form_of(second, world.filing)
    autosave(first, world.filing, CAPITATION, "100")
    page = url("mlr:section", world.filing, "premium")
    shown = second.post(page, late | {CAPITATION: "200", DELIVERY: "7"})
    assert "100.00" in words(shown)
    assert shown.context["form"][CAPITATION].value() == "200"
    assert [stored(world.filing, name) for name in (CAPITATION, DELIVERY)] == ["100.00", "7.00"]
    second.post(page, shown.context["form"].data.dict())
    assert stored(world.filing, CAPITATION) == "200.00"


def test_a_bad_cell_keeps_what_was_typed_and_saves_the_rest(world):
    client = world.client(world.preparer)
    typed = form_of(client, world.filing) | {CAPITATION: "12x", DELIVERY: "7"}
    shown = client.post(url("mlr:section", world.filing, "premium"), typed)
    assert 'value="12x"' in shown.text
    assert "There is a problem" in words(shown)
    assert stored(world.filing, DELIVERY) == "7.00"


def test_each_change_writes_an_event_with_both_values(world):
    client = world.client(world.preparer)
    autosave(client, world.filing, CAPITATION, "100")
    autosave(client, world.filing, CAPITATION, "100", seen="")  # a retry
    autosave(client, world.filing, CAPITATION, "250", seen="100.00")
    changes = [
        e.data["changes"][0] for e in Event.objects.filter(action="filing.edit").order_by("pk")
    ]
    assert [(c["old"], c["new"]) for c in changes] == [("", "100.00"), ("100.00", "250.00")]


@pytest.mark.parametrize("body", [b"", b"[]", b"\xff", json.dumps({"section": 1}).encode()])
def test_a_malformed_autosave_is_a_400(world, body):
    client = world.client(world.preparer)
    assert client.post(url("mlr:save", world.filing), body, "application/json").status_code == 400


def test_a_section_that_was_never_opened_is_not_complete(world):
    world.fill()
    type(world.filing).objects.update(opened_sections=[])
    client = world.client(world.preparer)

    def status():
        tasks = client.get(world.filing.get_absolute_url()).context["tasks"]
        return next(task.status for task in tasks if task.key == "quality")

    assert status() == "Not opened yet"
    client.get(url("mlr:section", world.filing, "quality"))
    assert status() == "Complete"


def test_following_the_advice_on_blanks_clears_them_and_unused_lines_never_block(world):
    client = world.client(world.preparer)
    typed = form_of(client, world.filing) | {CAPITATION: "100", "zero": ""}
    client.post(url("mlr:section", world.filing, "premium"), typed)
    assert stored(world.filing, "line.withhold_total.amount") == ""  # Nevada does not use it
    assert not [error for error in Draft(world.filing).errors if error.section == "premium"]


def test_the_state_never_sees_a_drafts_figures(world):
    world.fill(capitation=777_000_000)
    client = world.client(world.reviewer)
    for name in ("review:filing", "mlr:summary", "mlr:calculation", "mlr:history"):
        assert "777,000,000" not in client.get(url(name, world.filing)).text
    assert "777000000" not in client.get(url("audit:log", world.agency, export="csv")).text
    assert (
        "777,000,000" in world.client(world.preparer).get(url("mlr:calculation", world.filing)).text
    )


def test_removed_files_count_toward_the_quota_and_a_refused_one_is_not_kept(world, monkeypatch):
    def attach(text):
        return edits.attach(world.filing.pk, upload(text, "a.txt"), "other", by=world.preparer)

    monkeypatch.setattr(edits, "MOST_ATTACHED_BYTES", 10)
    edits.detach(world.filing.pk, attach("123456").pk, by=world.preparer)
    stored = default_storage.listdir("attachments")
    with pytest.raises(Refused, match="with those removed"):
        attach("abcdef")
    assert default_storage.listdir("attachments") == stored
