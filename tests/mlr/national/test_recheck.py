import json
import random
from collections import Counter
from dataclasses import replace

import pytest
from django.core.management import CommandError, call_command

from mlr.national.formulas import find_formulas
from mlr.national.published import read_published
from tests.support.pages import upload, url, words
from tests.support.prerequisites import ROOT

HEADER = (
    "state,program_type,mco_pihp_or_pahp_name,mlr_numerator,mlr_denominator,"
    "statereported_member_months,adjusted_mlr,remittance_dollar_amount_for_mlr_reporting_period\n"
)


@pytest.fixture
def run(capsys):
    def recheck(path):
        call_command("recheck", path, "--json")
        return json.loads(capsys.readouterr().out)

    return recheck


@pytest.fixture
def published(shared):
    return shared / "data/cms-mlr/summary_reports_2017_2020.csv"


def test_each_status_flag_and_formula(run, tmp_path):
    (path := tmp_path / "reports.csv").write_text(
        HEADER
        + 'XA,MCO,Edge,"$900 ","$1,000 ","400,000",90.1%,\n'
        + "XA,MCO,Off,9000,10000,400000,90.11%,\n"
        + "XA,mltss,Small,80,100,4000,83.4%,\n"
        + "XA,MCO,Gap,80,0,400000,80%,\n"
        + "XA,MCO,Short,600000,1000000,400000,60%,250000\n"
        + "XA,MCO,Copy,600000,1000000,400000,60%,294118\n"
    )
    found = run(path)
    assert found["counts"] == {"agrees": 4, "differs": 1, "incomplete": 1}
    assert [row["status"] for row in found["rows"][:4]] == [
        "agrees",
        "differs",
        "agrees",
        "incomplete",
    ]
    assert found["rows"][5]["flags"] == ["duplicate", "out_of_range"]
    assert [row["remittance_formula"] for row in found["rows"][4:]] == [
        "shortfall",
        "revenue_reset",
    ]


def test_the_published_file_is_read_whole_and_the_docs_give_its_counts(run, published):
    found = run(published)
    assert [row["row"] for row in found["rows"]] == list(range(1, 1720))
    repeats = [row for row in found["rows"] if row["state"] == "NV" and "duplicate" in row["flags"]]
    assert sorted(row["year"] for row in repeats) == [2017, 2017, 2018, 2018]
    page = (ROOT / "docs/recheck.md").read_text()
    for status, count in found["counts"].items():
        assert f"| `{status}` | {count:,} |" in page
    owing = [row for row in found["rows"] if float(row["remittance"] or 0)]
    named = Counter(row["remittance_formula"] for row in owing)
    assert (len(owing), named.pop(None)) == (73, 13)
    for formula, count in named.items():
        assert f"| `{formula}` | {count} |" in page
    kentucky = [row["remittance_formula"] for row in owing if row["state"] == "KY"]
    assert kentucky == [None, *["tiers"] * 9]


def test_no_formula_is_found_for_noise(published):
    chance = random.Random(438)
    owing = [report for report in read_published(published) if report.remittance]
    moved = [
        replace(report, remittance=report.remittance + chance.choice((-1, 1)) * step)
        for report in owing
        for step in (chance.randint(10, 100), chance.randint(100, 10_000))
    ]
    assert sum(formula is not None for formula in find_formulas(moved)) == 0


def test_without_member_months_a_formula_is_tried_only_if_there_is_no_credibility(run, tmp_path):
    (path := tmp_path / "reports.csv").write_text(
        HEADER
        + "XA,MCO,Plain,8000000,10000000,,80.0%,500000\n"
        + "XB,MCO,Tiered,17540000,20000000,,87.7%,345000\n"
        + "XC,MCO,Adjusted,24000000,30000000,,82.0%,1500000\n"
    )
    rows = run(path)["rows"]
    assert [row["remittance_formula"] for row in rows] == ["shortfall", "tiers", None]
    assert {row["status"] for row in rows} == {"incomplete"}


def test_a_bad_file_names_its_cells(run, tmp_path):
    (path := tmp_path / "reports.csv").write_text(HEADER + "XA,MCO,Plan,#REF!,100,1x,80%,\n")
    with pytest.raises(CommandError, match=r"(?s)F2.*D2"):
        run(path)


def test_once_loaded_the_review_page_places_a_filing_nationally(world, published):
    world.submit(mlr="90")
    client = world.client(world.reviewer)
    sent = {"file": upload(published.read_bytes(), "reports.csv")}
    assert "1,719" in words(client.post(url("national:load", world.agency), sent, follow=True))
    page = words(client.get(url("review:filing", world.filing)))
    assert "published reports of type “Comprehensive MCO”" in page
    other = world.client(world.foreign_reviewer).get(url("national:recheck", world.foreign_agency))
    assert "No file is loaded" in words(other)
