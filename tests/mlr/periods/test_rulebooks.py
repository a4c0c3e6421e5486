from decimal import Decimal

import pytest

from mlr.filings.actions import edits
from mlr.models import Period, UploadedRulebook
from tests.support.pages import pdf_words, upload, url, words

DOULAS = """
[[line]]
key = "doula_services"
ref = "OH-1"
label = "Doula services {% debug %} <i>"
cite = "Contract, appendix M"
part = "claims"
help = "Paid outside the claims system in {period}."
"""


@pytest.fixture
def admin(world):
    return world.client(world.admin)


@pytest.fixture
def ohio(world, admin):
    text = admin.get(url("catalog:read", world.agency, "federal-2024", download="")).text
    text = text.replace('name = "federal-2024"', 'name = "ohio-2026"')
    return text.replace("minimum_mlr = 85", "minimum_mlr = 86") + DOULAS.replace("{% debug %} ", "")


def send(world, admin, data):
    page = url("catalog:shelf", world.agency)
    return admin.post(page, {"file": upload(data, "ohio.toml")}, follow=True)


def test_a_fourth_state_needs_no_code(world, admin, ohio):
    trial = send(world, admin, ohio.replace("\n", "\r\n").encode("utf-16"))
    assert trial.context["shown"].result.minimum_mlr == 86
    figures = {"doula_services": "800", "capitation": "1,000", "member_months": "400000"}
    typed = {f"line.{key}.amount": amount for key, amount in figures.items()}
    assert admin.post(trial.wsgi_request.path, typed).context["shown"].result.remittance == 60
    assert (
        "Doula services &lt;i&gt;" in admin.get(url("catalog:read", world.agency, "ohio-2026")).text
    )

    dates = {
        "start": "2025-01-01",
        "end": "2025-12-31",
        "run_out": "2026-06-30",
        "due": "2026-12-31",
    }
    admin.post(url("periods:new", world.agency), dates | {"name": "2025", "rulebook": "ohio-2026"})
    period = Period.objects.get(name="2025")
    admin.post(url("periods:status", period), {"to": "open"})
    admin.post(url("catalog:remove", world.agency, "ohio-2026"))
    filing = world.fill(world.filing_of(world.plan, period), mlr="80")
    edits.save_all(filing.pk, {"line.doula_services.amount": "1000"}, by=world.preparer)
    version = world.approve(filing)
    shortfall = version.denominator * Decimal("0.06") - 1000
    assert abs(version.remittance - shortfall) <= Decimal("0.01")
    world.run_jobs()
    assert "Doula services <i>" in pdf_words(version.documents.get(kind="report").read())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('ref = "OH-1"', 'ref = "OH-1"\nsing = -1', "Line “doula_services”: unknown key “sing”"),
        ('ref = "OH-1"', 'ref = "OH-1"\nparent = "x"', "Line “doula_services”: its parent “x”"),
        ("system in {period}", "system in {__class__}", "Line “doula_services”: help has"),
        ('ref = "OH-1"', "ref = OH-1", "not valid TOML"),
        ("minimum_mlr = 86", "minimum_mlr = 80", "minimum_mlr must be"),
        ("ohio-2026", "federal-2024", "name of a built-in rulebook"),
    ],
)
def test_a_faulty_rulebook_is_refused_by_line(world, admin, ohio, old, new, message):
    assert message in words(send(world, admin, ohio.replace(old, new)))
    assert not UploadedRulebook.objects.exists()


def test_a_rulebook_is_its_agencys_own(world, admin, ohio):
    assert "a PDF" in words(send(world, admin, b"%PDF-1.7"))
    send(world, admin, ohio)
    foreign = world.client(world.foreign_admin)
    assert foreign.get(url("catalog:read", world.foreign_agency, "ohio-2026")).status_code == 404
