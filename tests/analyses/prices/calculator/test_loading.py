import io
import zipfile

import pytest

from analyses.prices.calculator.hospitals import NO_MATCH, Choice, Directory
from analyses.prices.calculator.loading import read_file, read_folders
from analyses.prices.calculator.medicare import national_fees
from analyses.prices.calculator.payers import PayerRules, PhraseRule, payer_group
from analyses.prices.calculator.profiles import Catalog
from analyses.prices.calculator.reference import Amount, BaseRate, Kind, Reference
from analyses.prices.reading.report import Source
from portal import exports
from portal.reading.errors import Unreadable
from tests.support.price_case import TABLES, write_tables


def table(text, name="table.csv"):
    [found] = read_file(text.encode(), name)
    return found


@pytest.fixture(scope="module")
def published(shared):
    return read_folders([shared / "data" / "medicare", shared / "data" / "hospitals"])


def test_the_day_of_an_export_is_not_the_tables_year():
    assert table("Exported: 2021-02-08\ndrg,weight,amlos\n470,2,3\n", "2026.csv").year == 2026
    assert table("FY 2025, printed 1/5/2027\ndrg,weight,amlos\n470,2,3\n").year == 2025
    assert table('YEAR,HCPCS,MOD,RATE\n"2,024",80053,,10\nTotal,,,10\n').year == 2024


def test_a_lone_point_is_blank_in_any_column():
    dotted = table("YEAR,HCPCS,MOD,RATE\n2024,80053,. ,10\n.,.,.,.\n")
    assert dotted.rows == table("YEAR,HCPCS,MOD,RATE\n2024,80053,,10\n").rows != []


def test_published_tables_and_their_years(published):
    tables, warnings = published
    assert {(c.kind, c.year) for c in Reference(tables).citations()} == {
        ("drg_weights", 2026),
        ("base_rates", 2026),
        ("outpatient_rates", 2025),
        ("lab_rates", 2026),
        ("physician_rvus", 2026),
        ("gpcis", 2026),
        ("volumes", 2023),
        ("impact_file", 2011),
        ("area_wage_indexes", 2014),
        ("uncompensated_care", 2014),
    }
    assert [warning.split()[0] for warning in warnings] == ["ipps_impact_fy2011_variables.txt"]
    assert "hospital data of FY 2011" in Reference(tables).warnings()[0]


def test_published_national_rates(published):
    fees = {
        (f.setting, f.code, f.variant): f.national for f in national_fees(Reference(published[0]))
    }
    assert fees["inpatient", "010", ""] == pytest.approx(7.1757 * (6752.61 + 524.15))
    assert fees["outpatient", "71045", ""] == 88.05
    assert fees["outpatient", "0001U", ""] == 720
    assert fees["professional", "99213", ""] == pytest.approx(2.85 * 33.4009)
    assert fees["professional", "99213", "facility"] == pytest.approx(1.72 * 33.4009)
    assert fees["professional", "71045", "26"] == pytest.approx(0.25 * 33.4009)


def test_service_lines_of_published_codes(published):
    catalog = Catalog(Reference(published[0]))
    lines = {
        "inpatient": {"470": "surgical", "871": "medical", "788": "maternity", "800": "surgical"},
        "outpatient": {
            **{"99284": "emergency", "27447": "surgery", "J9271": "pharmacy", "36415": "lab"},
            **{"71045": "radiology", "G0463": "other", "3006F": "other"},
        },
    }
    for setting, codes in lines.items():
        assert {code: catalog.line_of((setting, code)).split(".")[1] for code in codes} == codes


def test_real_hospitals_are_found_by_name(published):
    directory = Directory(Reference(published[0]))
    source = Source(
        name="The University of Chicago Medical Center",
        state="IL",
        street_addresses=["5841 South Maryland, Chicago, IL 60637"],
    )
    found = directory.hospital_of(source)
    assert (found.ccn, found.type) == ("140088", "Academic medical center")
    assert (found.uncompensated_care, found.locality.key) == (2140.70, "IL-16")
    assert found.operating_dsh == pytest.approx(0.27358 / 4, abs=1e-4)
    assert directory.hospital_of(source, Choice("140119")).uncompensated_care == 1394.29
    assert directory.hospital_of(source, Choice(NO_MATCH)).wage_index is None


def test_a_shared_name_needs_an_npi():
    roster = table(
        "Facility ID,Facility Name,State,Hospital Type,NPI\n"
        "50001,Memorial Hospital,CA,Acute Care Hospitals,1234567893\n"
        "051301,Memorial Hospital,CA,,\n"
    )
    directory = Directory(Reference([roster]))
    assert [h.type for h in directory.hospitals.values()] == ["Critical access", "Short-term"]
    assert directory.hospital_of(Source(name="Memorial Hospital", state="CA")).ccn == ""
    assert directory.hospital_of(Source(name="Other", npis=["1234567893"])).ccn == "050001"


def test_tables_1a_to_1e():
    found = table(
        "FY 2026 FINAL RULE- Tables 1A-1E\nTABLE 1A. NATIONAL ADJUSTED OPERATING AMOUNTS\n"
        'Labor-related\tNonlabor-related\n"$6,000.00 "\t"$3,000.00 "\t"$5,900.00 "\t"$2,900.00 "\n'
        'TABLE 1B. THE SAME\n"$5,580.00 "\t"$3,420.00 "\nTABLE 1C. PUERTO RICO\n\t$1.00\t$2.00\n'
        'TABLE 1D. - CAPITAL\n\tRate\nNational\t"$1,000.00 "\n'
    )
    assert found.rows == [BaseRate(2026, 6000, 3000, 5580, 3420, 1000)]


def test_zip_gives_each_table_once():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("PPRRVU2026_Jan_QPP.csv", TABLES["rvu_2026.csv"].replace(",40", ",41"))
        archive.writestr("PPRRVU2026_Jan_nonQPP.csv", TABLES["rvu_2026.csv"])
        archive.writestr("GPCI2026.csv", TABLES["gpci_2026.csv"])
        archive.writestr("GPCI2026.txt", TABLES["gpci_2026.csv"])
        archive.writestr("notes.txt", "Read me")
    rvus, gpcis = read_file(content.getvalue(), "rvu26a.zip")
    assert (rvus.rows[0].conversion_factor, rvus.year, gpcis.kind) == (40, 2026, Kind.GPCIS)


@pytest.mark.parametrize(
    "content",
    [
        b"code,volume\n082,1200.5\n71045,3\n",
        "Our volumes\r\n\r\nCODE;Volume\r\n82;1.200,50\r\n71045;3\r\nTotal;1.203,50\r\n".encode(
            "utf-16"
        ),
        exports.to_xlsx(
            exports.Table(
                "Sheet",
                [exports.Column("Code", "number"), exports.Column("Volume", "number")],
                [(82, 1000), (82, 200.5), (71045, 3)],
            )
        ),
    ],
)
def test_own_table_as_people_save_it(content):
    [found] = read_file(content, "ours")
    assert found.rows == [Amount("inpatient", "082", 1200.5), Amount("outpatient", "71045", 3)]


def test_cms_volumes_by_geography_count_the_nation_once():
    text = "Rndrng_Prvdr_Geo_Lvl,DRG_Cd,Tot_Dschrgs\nNational,470,30\nState,470,20\nState,470,10\n"
    assert table(text).rows == [Amount("inpatient", "470", 30)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("code,volume\n470,-1\n471,many\n", "(?s)B2.*negative.*B3.*not a number"),
        ("code,value\n470,1\n470,2\n", "repeats row 2"),
        ("code,value\nknee,1\n", "not a CPT or HCPCS code"),
        ("code,value,value\n470,1,2\n", "both headed"),
        ("code,volume,line_of_business\n470,1,Dental\n", "not one of Managed Medicaid"),
        ("code,through,service_line\n70000,J9999,lab\n", "not a range"),
        ("code,volume\n", "no rows"),
        ("a,b\n1,2\n", "not those of any reference table"),
    ],
)
def test_bad_table_names_its_fault(text, message):
    with pytest.raises(Unreadable, match=message):
        table(text)


def test_weights_need_base_rates_of_their_own_year(tmp_path):
    tables = TABLES | {"weights.txt": TABLES["weights.txt"].replace("2026", "2025")}
    reference = Reference(read_folders([write_tables(tmp_path, tables)])[0])
    assert not [fee for fee in national_fees(reference) if fee.setting == "inpatient"]
    assert "load the FY 2025 base rates" in reference.warnings()[0]


@pytest.mark.parametrize(
    ("payer", "plan", "line", "group"),
    [
        ("AETNA BETTER HLTH MCAID", "", "managed_medicaid", "Aetna"),
        ("COUNTY CARE MCAID - ALL PLANS", "", "managed_medicaid", "County Care"),
        ("Bcbs", "Mmai Medicare/Medicaid Plan", "medicare_advantage", "Blue Cross Blue Shield"),
        ("MassHealth [3001]", "Standard", "managed_medicaid", "MassHealth"),
        ("KelseyCare_MedicareAdvantage", "", "medicare_advantage", "KelseyCare_MedicareAdvantage"),
        ("Molina Medicaid and More", "Marketplace", "commercial", "Molina"),
        ("Chippewa Mutual", "PPO", "commercial", "Chippewa Mutual"),
        ("TUFTS [170001]", "HB MGH TRICARE", "other", "Tufts"),
    ],
)
def test_names(payer, plan, line, group):
    assert (PayerRules().line_of_business(payer, plan), payer_group(payer)) == (line, group)


def test_users_rules_beat_ours_and_a_choice_beats_both():
    rules = PayerRules([PhraseRule("silver", "managed_medicaid")], {("Silver", "Gold"): "other"})
    assert rules.line_of_business("Silver", "Exchange") == "managed_medicaid"
    assert rules.line_of_business("Silver", "Gold") == "other"
