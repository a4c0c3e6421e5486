from decimal import Decimal

import pytest
from django.core.management import CommandError
from hypothesis import given
from hypothesis import strategies as st

from analyses.dsh.calculator.impact_file import read_impact_file
from analyses.dsh.calculator.study import StudyInputs, run_study
from analyses.dsh.calculator.supplements import Supplements, read_supplements
from analyses.dsh.calculator.years import built_in_years
from analyses.figures import Invalid
from tests.support.calculators import IMPACT_FILE, PER_CLAIM, places, run_command, run_json, saved
from tests.support.spreadsheets import zipped

FY2014 = built_in_years()[2014]
RATE = Decimal("5370.28")  # labor and non-labor, at a wage index of 1
DAYS = "ccn,Medicaid days,SSI days\n10001,2500,500\n10005,900,100\n50002,7000,0\n"


def study(*supplements, impact=IMPACT_FILE, **terms):
    files = [(f"extra{number}.csv", text.encode()) for number, text in enumerate(supplements, 1)]
    inputs = StudyInputs(year=FY2014, **terms)
    return run_study(inputs, read_impact_file(impact.encode()), read_supplements(files))


@pytest.mark.parametrize(
    ("name", "hospitals", "operating", "capital", "skipped"),
    [
        ("ipps_impact_fy2011.txt", 3551, 3540, 3542, 0),
        ("ipps_impact_fy2010.csv", 3591, 3578, 3582, 5),
    ],
)
def test_factors_match_the_real_impact_files(shared, name, hospitals, operating, capital, skipped):
    result = run_json("dsh", shared / "data/hospitals" / name)
    rows = result["hospitals"]

    def matches(key):
        gaps = (abs(Decimal(row[key]) - Decimal(row[f"file_{key}"])) for row in rows)
        return sum(gap <= Decimal("0.0001") for gap in gaps)

    assert (len(rows), len(result["skipped"])) == (hospitals, skipped)
    assert matches("operating_factor") == result["check"]["operating_matches"] == operating
    assert matches("capital_factor") == result["check"]["capital_matches"] == capital
    assert {len(row["ccn"]) for row in rows} == {6}
    assert "Unknown" not in {row["state"] for row in rows}


def test_a_lone_point_is_blank_in_any_column(shared):
    dotted = (shared / "cases/files/impact-with-dots.csv").read_text()
    assert [each.own_rate for each in read_impact_file(dotted.encode()).hospitals] == [None, None]
    head, first, second = (line.split(",") for line in dotted.splitlines())
    for column in range(1, len(head)):
        saved_as = (
            "\n".join(map(",".join, (head, [*first[:column], blank, *first[column + 1 :]], second)))
            for blank in (" .", "")
        )
        with_point, with_blank = (read_impact_file(text.encode()) for text in saved_as)
        assert with_point == with_blank


def test_the_table_is_found_in_a_zip_beside_other_text():
    members = {
        "variables.txt": "Name,Meaning\nBEDS,The number of beds",
        "printed.txt": "010001   300\n010005    90\n050002   1,200",
        "impact.csv": IMPACT_FILE,
    }
    found = read_impact_file(zipped(members))
    assert len(found.hospitals) == 5 and found == read_impact_file(IMPACT_FILE.encode())


def test_a_national_file_calibrates_to_the_years_totals(shared):
    folder = shared / "data/hospitals"
    file = read_impact_file(folder / "ipps_impact_fy2011.txt")
    extra = read_supplements([("ucp", (folder / "fy2014_ucp_per_claim.csv").read_bytes())])
    assert "Calibrate" in " ".join(run_study(StudyInputs(year=FY2014), file, extra).cautions)

    result = run_study(StudyInputs(year=FY2014, calibrate=True), file, extra)
    total = result.total
    assert (total.old_dsh, total.uncompensated_care) == (FY2014.estimated_dsh, FY2014.pool)
    assert places(total.change / total.old_dsh * 100, 1) == Decimal("-4.3")
    for groups in (result.by_state, result.by_division, result.distribution):
        assert sum(group.change for group in groups) == total.change
        assert sum(group.hospitals for group in groups) == total.hospitals


def test_each_hospitals_change():
    large, small, below, maryland, sole = study(PER_CLAIM).hospitals
    assert large.old_dsh == places(RATE * 2 * 1000 * Decimal("0.1413"), 2)
    assert large.change == 1_000_000 - large.old_dsh + large.empirical_dsh
    assert small.change == 250_000 - places(RATE * 500 * Decimal("0.09"), 2)
    assert (below.eligible, below.change) == (False, 0)
    assert (maryland.eligible, maryland.old_payment) == (False, None)
    assert (sole.change, sole.old_payment) == (0, 300 * (9000 + Decimal("429.31")))
    assert "own rate" in sole.reason


@given(st.integers(1, 10**6), st.integers(0, 10**6), st.integers(0, 10**6))
def test_shares_add_up_to_the_pool(first, second, not_eligible):
    days = dict(
        zip(
            ("010001", "010005", "050002"), map(Decimal, (first, second, not_eligible)), strict=True
        )
    )
    file = read_impact_file(IMPACT_FILE.encode())
    result = run_study(StudyInputs(year=FY2014), file, Supplements(days=days))
    assert result.total.uncompensated_care == FY2014.pool
    assert result.hospitals[2].uncompensated_care == 0


def test_part_of_the_nation_takes_its_share_of_national_days():
    assert "only 2 hospitals" in " ".join(study(DAYS).cautions)
    assert study(DAYS, national_days=3_000_000).hospitals[0].factor_3 == Decimal("0.001")
    for field, value in (("national_days", 100), ("calibrate", True)):
        with pytest.raises(Invalid, match=field):
            study(DAYS, **{field: value})


def test_published_amounts_win_over_days_unless_days_are_asked_for():
    assert study(DAYS, PER_CLAIM).total.uncompensated_care == 1_250_000
    assert study(DAYS, PER_CLAIM, care_source="days").total.uncompensated_care == FY2014.pool
    factor_3 = study("ccn,Factor 3\n010001,0.001\n")
    assert factor_3.total.uncompensated_care == FY2014.pool / 1000


def test_projection_scales_uncompensated_care_with_factor_2():
    (row,) = study(PER_CLAIM, uninsured_rates=(Decimal(16),)).projection
    assert row.uncompensated_care == places(Decimal(1_250_000) * 887 / 943, 2)


def test_the_rural_demonstration_is_left_out():
    small = study(PER_CLAIM, "ccn,rural_demonstration\n010005,yes\n").hospitals[1]
    assert (small.eligible, small.change) == (False, None)


@pytest.mark.parametrize(
    "penetration",
    [
        "ccn,ma_penetration\n010001,5\n010005,15\n050002,25\n500003,45\n",
        "ccn,ma_penetration\n010001,0.05\n010005,0.15\n050002,0.25\n500003,0.45\n",
        "SSA,Penetration\n1340,5%\n1470,15%\n5200,25%\n50260,45%\n99999,*\n",
    ],
)
def test_penetration_quartiles_by_hospital_or_county(penetration):
    result = study(PER_CLAIM, penetration)
    assert [group.name for group in result.by_quartile] == [
        "1: under 12.5%",
        "2: 12.5% to 20%",
        "3: 20% to 30%",
        "4: 30% or more",
    ]
    assert result.by_quartile[0].change == result.hospitals[0].change


def test_a_view_without_its_input_names_the_column():
    assert "ucp_per_claim" in study().needs["change"]
    assert list(study(PER_CLAIM).needs) == ["by_quartile"]
    assert "ma_penetration" in study(PER_CLAIM).needs["by_quartile"]
    assert "medicaid_days" in study(PER_CLAIM, care_source="days").needs["change"]
    no_wages = IMPACT_FILE.replace("FY 2011 Wage Index", "Other")
    assert "Wage Index" in study(PER_CLAIM, impact=no_wages).needs["change"]


def test_a_recent_layout_already_holds_the_quarter_and_the_per_claim_amount():
    recent = (
        "FY 2025 IPPS Impact File\n"
        "Provider Number\tURSPA\tBeds\tDSHPCT\tDSHOPP\tDSHCPP\tPTYPE\tFY 2025 Wage Index\tBills\t"
        "CASETA42\tTACMIV42\tUCP Per Claim Amount\tUCP Per Claim Amount LY\n"
        "10001\tOURBAN\t370\t0.302\t0.035325\t0.06306\t0\t1\t1000\t1000\t2\t$1,000.00\t5\n"
        "Note: a footnote\n"
    )
    result = study(impact=recent)
    assert result.check.file_holds_quarter
    assert result.check.operating_matches == 1
    assert result.hospitals[0].operating_factor == Decimal("0.1413")
    assert result.total.change == study(PER_CLAIM).hospitals[0].change


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("DSHPCT", "Other", "lacks the column “DSHPCT”"),
        ("0.402", "40.2", r"F3 \(DSHPCT\): 40.2 is outside"),
        ("370", "many", r"E2 \(BEDS\)"),
        ("LURBAN", "SUBURBAN", r"D4 \(URSPA\)"),
        ("010005", "010001", "010001 is also in row 2"),
        ("010005", "0100051", "not a code of 6"),
    ],
)
def test_a_bad_impact_file_names_the_column_or_cell(tmp_path, old, new, message):
    with pytest.raises(CommandError, match=message):
        run_command("dsh", saved(tmp_path, IMPACT_FILE.replace(old, new), "impact.csv"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("ccn,other\n010001,1\n", "extra.csv: No usable columns"),
        ("ccn,medicaid_days\n010001,1\n", "ssi_days is missing"),
        ("ccn,ucp_per_claim\n010001,-5\n", "extra.csv: .*B2"),
    ],
)
def test_a_bad_supplement_is_named(tmp_path, content, message):
    impact, extra = (
        saved(tmp_path, IMPACT_FILE, "impact.csv"),
        saved(tmp_path, content, "extra.csv"),
    )
    with pytest.raises(CommandError, match=message):
        run_command("dsh", impact, "--with", extra)
