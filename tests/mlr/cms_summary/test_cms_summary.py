import csv
import io
import re
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from django.core.management import CommandError, call_command

from mlr.cms_summary.items import ITEMS, MLR_ITEMS
from mlr.models import Contract
from mlr.national.published import read_published
from mlr.national.recheck import recheck
from mlr.remittances import actions
from mlr.remittances.ledger import Kind
from tests.support.pages import pdf_words, url, words

CONTACT = {
    "contact_name": "=Finance",
    "contact_phone": "555-0100",
    "contact_email": "finance@example.org",
    "contact_title": "Director",
}


@pytest.fixture
def download(world):
    Contract.objects.update(program_types=["Comprehensive MCO", "Dental only"])
    world.approve(mlr="80")
    world.submit(world.other_filing)
    world.approve(world.foreign_filing)
    client = world.client(world.reviewer)
    client.post(url("cms_summary:cover", world.agency), CONTACT)
    return lambda ending: (
        client.get(url("cms_summary:summary", world.agency, export=ending)).content
    )


def by_number(data):
    rows = csv.DictReader(io.StringIO(data.decode("utf-8-sig")))
    return [{key.split()[0]: value for key, value in row.items()} for row in rows]


def test_every_numbered_field_of_the_form_is_there_in_its_order(shared):
    with (shared / "data/cms-mlr/summary_form_fields.csv").open(encoding="utf-8-sig") as file:
        labels = dict.fromkeys(row["label"] for row in csv.DictReader(file))
    numbered = re.compile(r"[A-Z]\.\d? |\d\.")  # J.a is a second way to give J
    ours = [item.label for item in ITEMS if numbered.match(item.label)]
    assert ours == [label for label in labels if numbered.match(label)]


def test_the_summary_has_the_approved_figures_and_the_ledger(world, download):
    filing, version = world.filing, world.filing.approved_version
    actions.set_matches(filing.pk, [("All", Decimal(100), Decimal(100))], by=world.admin)
    actions.enter(filing.pk, Kind.RECEIPT, by=world.admin, on=date(2019, 2, 1), amount=Decimal(70))
    (row,) = by_number(download("csv"))
    assert (row["A."], row["K."]) == ("'=Finance", "Comprehensive MCO; Dental Only")
    assert (row["1.3"], row["2.3"]) == (str(version.numerator), str(version.denominator))
    assert (row["3.4"], row["4.2"], row["P.1"]) == ("80.00", "85", "Yes")
    assert row["4.6.1"] == row["4.6.1.a"] == str(version.remittance)
    assert (row["4.6.1.c"], row["4.6.1.d"]) == ("70.00", "2019-02-01")
    assert [each.status for each in recheck(read_published(download("xlsx")))] == ["agrees"]
    text = pdf_words(download("pdf"))
    assert f"{version.remittance:,}" in text and "Dental Only" in text


def test_the_page_says_what_is_left_out_and_still_needed(world, download):
    client, page = world.client(world.reviewer), url("cms_summary:summary", world.agency)
    assert re.search("P.2: say why.*Not in the summary Tahoe Care", words(client.get(page)))
    client.post(url("cms_summary:remarks", world.filing), {"period": "A short first year."})
    assert "P.2: say why" not in words(client.get(page))
    assert by_number(download("csv"))[0]["P.2"] == "A short first year."


def test_each_value_is_in_the_cell_that_cms_template_has_for_it(world, download, shared):
    ours = openpyxl.load_workbook(io.BytesIO(download("xlsx")))
    template = openpyxl.load_workbook(shared / "data/cms-mlr/summary_template.xlsx")
    for item in MLR_ITEMS:
        if item.place:
            assert str(template["MLR Reporting"][f"F{item.place}"].value) == item.label.split()[0]
    for name in ("Program Information", "MLR Reporting"):
        shaded = [c for row in ours[name].iter_rows() for c in row if c.fill.fill_type]
        assert len(shaded) > 15
        assert not [c.coordinate for c in shaded if template[name][c.coordinate].protection.locked]
    program, theirs = ours["Program Information"], template["Program Information"]
    for letter, heading, value in [
        ("F", "Program Name", "Medicaid Managed Care"),
        ("H", "Eligibility Group", "All Populations"),
        ("J", "MCO, PIHP, or PAHP", "Sagebrush Health"),
    ]:
        assert theirs[f"{letter}29"].value.startswith(heading)
        assert program[f"{letter}31"].value == value
    assert (program["I13"].value, program["I13"].data_type) == ("=Finance", "s")
    assert ours["MLR Reporting"]["K48"].value == 0.8


def test_a_near_miss_is_not_reported_as_the_minimum(world):
    world.approve(mlr="84.996")
    sent = world.client(world.auditor).get(url("cms_summary:summary", world.agency, export="csv"))
    assert by_number(sent.content)[0]["3.4"] == "84.996"


def test_the_command_writes_each_format_and_filters(download, tmp_path):
    for ending, start in [("xlsx", b"PK"), ("pdf", b"%PDF"), ("csv", b"\xef\xbb\xbf")]:
        call_command("cms_summary", "--out", out := tmp_path / f"summary.{ending}")
        assert out.read_bytes().startswith(start)
    assert [row["E."] for row in by_number(out.read_bytes())] == ["NV", "RI"]
    call_command("cms_summary", "--out", out, "--state", "ri")
    assert [(row["4.1"], row["4.6.1"]) for row in by_number(out.read_bytes())] == [("No", "")]
    for arguments, message in [
        (["--period", "1999"], "There are: 2017 H2, SFY 2018"),
        (["--plan", "Tahoe Care"], "No report is approved"),
        (["--out", tmp_path / "summary.doc"], "must end in"),
        (["--out", tmp_path / "absent/summary.csv"], "Cannot write"),
    ]:
        with pytest.raises(CommandError, match=message):
            call_command("cms_summary", "--out", out, *arguments)
