import hashlib
import json

from mlr.filings.drafts import Draft
from mlr.models import Signature
from tests.support.pages import content


def test_lines_are_written_exactly_and_give_the_mlr(world, api):
    client, path = api(world.foreign_preparer), f"/filings/{world.foreign_filing.pk}"
    body = b"""{"revision": 0, "lines": {"paid_medical": {"amount": 18822655.10},
        "capitation": {"amount": "$20,474,569", "note": "=1"}, "member_months": {"amount": 44336},
        "rx_rebates": {"in_parent": true}, "tax_exempt": {"amount": false}}}"""
    answer = client.patch(f"{path}/lines", body).json()
    lines = {line["key"]: line for line in answer["lines"]}
    assert answer["revision"] == 1
    assert [lines[key]["amount"] for key in ("paid_medical", "tax_exempt", "rx_rebates")] == [
        "18822655.10",
        "no",
        None,
    ]
    assert (lines["rx_rebates"]["in_parent"], lines["capitation"]["note"]) == (True, "=1")
    assert client.get(f"{path}/result").json()["adjusted_mlr"] == "95.0319"
    assert "blank" in {row["code"] for row in client.get(f"{path}/findings").json()["findings"]}
    cleared = client.patch(
        f"{path}/lines", {"revision": 1, "lines": {"capitation": {"amount": None}}}
    )
    line = next(line for line in cleared.json()["lines"] if line["key"] == "capitation")
    assert (line["amount"], line["note"]) == (None, "=1")


def test_a_write_is_all_or_nothing_and_checks_the_revision(world, api):
    client, path = api(world.preparer), f"/filings/{world.filing.pk}/lines"
    lines = {"capitation": {"amount": 5}, "ibnr": {"amount": "1,2,3"}, "capitaton": {"amount": 1}}
    refused = client.patch(path, {"revision": 0, "lines": lines})
    assert refused.status_code == 422
    assert [p["field"] for p in refused.json()["problems"]] == [
        "line.ibnr.amount",
        "line.capitaton.amount",
    ]
    assert client.patch(path, {"revision": 0, "lines": {"ibnr": {"amont": 1}}}).status_code == 422
    assert client.patch(path, {"lines": {}}).status_code == 422
    stale = client.patch(path, {"revision": 7, "lines": {"capitation": {"amount": 5}}})
    assert (stale.status_code, stale.json()["code"]) == (409, "stale")
    assert Draft(world.filing).value("line.capitation.amount") == ""


def test_a_write_voids_the_signature_and_sending_needs_a_complete_filing(world, api):
    client, path = api(world.officer), f"/filings/{world.filing.pk}"
    assert "not ready" in client.post(f"{path}/send", {"revision": 0}).json()["detail"]
    world.sign(world.fill())
    body = {"revision": world.filing.revision, "fields": {"narrative.taxes": "Direct."}}
    revision = client.patch(f"{path}/fields", body).json()["revision"]
    assert Signature.objects.get().status == "void"
    assert (
        client.post(f"{path}/send", {"revision": revision}).json()["state"]
        == "awaiting_attestation"
    )


def test_a_version_its_content_and_its_pdf_check_against_their_hashes(world, api):
    version, client = world.submit(mlr="80"), api(world.auditor)
    world.run_jobs()
    (listed,) = client.get(f"/filings/{world.filing.pk}/versions").json()["items"]
    assert (listed["remittance"], listed["adjusted_mlr"]) == (str(version.remittance), "80.0000")
    signed = client.get(f"/versions/{listed['id']}/content").content
    assert hashlib.sha256(signed).hexdigest() == listed["digest"]
    pdf = content(client.get(f"/documents/{listed['documents'][0]['id']}"))
    assert hashlib.sha256(pdf).hexdigest() == listed["documents"][0]["sha256"]


def test_lists_come_in_pages(world, api):
    client = api(world.reviewer)
    first = client.get("/filings", page_size=1).json()
    second = client.client.get(first["next"]).json()
    assert (first["count"], second["next"]) == (2, None)
    assert first["items"] != second["items"]
    assert client.get("/filings", page_size=201).status_code == 422


def test_periods_and_rulebooks(world, api):
    client = api(world.preparer)
    (period,) = client.get("/periods").json()["items"]
    assert (period["rulebook"], period["terms"]["minimum_mlr"]) == ("nevada-2017h2", "85")
    assert client.get(f"/periods/{period['id']}/rulebook").json()["has_other_months"]
    assert client.get("/rulebooks").json()["count"] == 5
    assert client.get("/rulebooks/texas").status_code == 404


def test_the_calculation_gives_every_shared_case(world, api, shared):
    client = api(world.auditor)
    for name, wanted in json.loads((shared / "cases/mlr-expected.json").read_text()).items():
        found = client.post("/calculate", (shared / f"cases/mlr/{name}.json").read_bytes()).json()
        assert all(found[key] == value for key, value in wanted.items() if key != "about"), name
    assert client.post("/calculate", {"rulebook": "x", "lines": {}}).status_code == 422
