"""Every format, through `prices_read`."""

import csv
import gzip
import io
import json
import os
import re
import subprocess
import zipfile

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from django.core.management import CommandError

from analyses.prices.reading import codes, file_names
from analyses.prices.reading.files import read_file
from tests.production.installations import MANAGE
from tests.support import price_case as case
from tests.support.calculators import run_json, saved


class Reading:
    def __init__(self, path, out, *options):
        self.out, self.report = out, run_json("prices_read", path, "--out", out, *options)
        self.warnings = " ".join(self.report["warnings"])

    def rows(self, *columns, table=file_names.RATES):
        found = pq.read_table(self.out / table, columns=list(columns) or None)
        return [tuple(row.values()) for row in found.to_pylist()]


@pytest.fixture
def read(tmp_path):
    def read(source, *options):
        path = saved(tmp_path, source, "prices") if isinstance(source, bytes) else source
        return Reading(path, tmp_path / "out", *options)

    return read


@pytest.fixture
def given(shared, read):
    return lambda name: read(next((shared / "cases/prices").glob(f"{name}*")))


@pytest.mark.parametrize(("options", "shown"), [((), "Se?ora"), (("--json",), r"Se\u00f1ora")])
def test_a_terminal_that_lacks_a_letter_still_gets_the_report(tmp_path, options, shown):
    path = saved(tmp_path, case.hospital_csv(name="Señora"), "prices.csv")
    command = [*MANAGE, "prices_read", path, "--out", tmp_path / "out", *options]
    narrow = os.environ | {"PYTHONIOENCODING": "ascii"}
    assert shown in subprocess.check_output(command, env=narrow, text=True)


def test_billed_charges_may_be_written_as_text(read):
    billers = [{"billed_charge": charge, "npi": [1]} for charge in ("60.00", 80, "n/a")]
    payments = [{"allowed_amount": "25", "providers": billers}]
    item = {"billing_code": "99213", "allowed_amounts": [{"payments": payments}]}
    document = json.dumps({"reporting_entity_name": "Acme", "out_of_network": [item]})
    assert read(document.encode()).rows("dollar", "gross") == [(25, 70)]


@pytest.mark.parametrize("name", ["01_bom.json", "01_bom_quoted", "02", "03", "08", "11"])
def test_one_rate_however_it_was_saved(given, name):
    assert given(name).rows("code_type", "code", "dollar") == [("MS-DRG", "470", 30_000)]


def test_a_wide_file_with_no_plan(given):
    reading = given("05")
    assert reading.rows("plan") == [("",)]
    assert "plan" in reading.warnings


def test_nine_nines_is_never_a_price(given):
    amounts = given("06").rows("dollar", "per_diem", "estimate", "percentage")
    assert (None, None, None, 60) in amounts
    assert not any(999_999_999 in row for row in amounts)


def test_drgs_are_padded_and_kept_apart_from_apr_drgs(given):
    found = given("07").rows("code_type", "code")
    assert sorted(code for kind, code in found if kind == "MS-DRG") == ["082", "470"]
    assert "APR-DRG" in dict(found)


def test_provider_groups_with_fractional_ids_stay_apart(given):
    providers = given("09").rows("provider_group", "npi", table=file_names.PROVIDERS)
    assert len(dict(providers)) == len(providers) == 2


def test_a_catch_all_percentage_is_not_dollars(given):
    assert given("12").rows("code", "percentage", "dollar") == [("*", 65, None)]


def test_remote_providers_are_listed_and_can_be_supplied(shared, read, tmp_path):
    path = shared / "cases/prices/14_remote_ref.json"
    alone = read(path)
    assert alone.report["rates"] == 1
    assert "Providers are elsewhere" in alone.warnings
    [(address,)] = alone.rows("address", table=file_names.ADDRESSES)

    groups = {"provider_groups": [{"npi": [1111111112], "tin": {"type": "ein", "value": "1"}}]}
    whole = read(path, "--providers", saved(tmp_path, groups, address.rpartition("/")[2]))
    assert "Providers are elsewhere" not in whole.warnings
    assert whole.rows("npi", table=file_names.PROVIDERS) == [("1111111112",)]


def count_under(value, key):
    if isinstance(value, list):
        return sum(count_under(item, key) for item in value)
    if not isinstance(value, dict):
        return 0
    return len(value.get(key, ())) + count_under(list(value.values()), key)


def test_cms_json_examples_keep_every_price(shared, read):
    official = shared / "data/prices/official"
    paths = [*official.glob("tic*/examples/*"), *official.glob("hpt*/*[Ee]xample.json")]
    assert len(paths) == 23
    for path in paths:
        document = json.loads(path.read_bytes())
        posted = sum(
            count_under(document, key)
            for key in ("negotiated_prices", "payments", "payers_information")
        )
        assert read(path).report["rates"] == posted, path.name


@pytest.mark.parametrize("version", ["hpt-v2", "hpt-v3"])
def test_cms_tall_and_wide_examples_agree(shared, read, version):
    def prices(shape):
        reading = read(next(shared.glob(f"data/prices/official/{version}/*{shape}*Example.csv")))
        assert reading.report["format"] == f"hpt-{shape.lower()}-csv"
        return set(reading.rows("code", "dollar", "per_diem", "percentage"))

    tall = prices("Tall")
    assert len(tall) > 20
    assert tall == prices("Wide")


def test_rush(shared, read):
    reading = read(shared / "data/prices/real/rush-university_v3_tall.csv.gz")
    assert reading.report["rates"] == 199_313
    assert ("HCPCS", "70450") in reading.rows("code_type", "code")


def test_carefirst(shared, read):
    reading = read(shared / "data/prices/real/carefirst_in-network.json.gz")
    assert reading.report["rates"] == 122_310
    assert "Providers are elsewhere" in reading.warnings


def test_mgh_types_apr_drgs_as_drg(shared, read):
    codes = read(shared / "data/prices/real/mgh_v3_tall.csv.gz").rows("code_type", "codes")
    kinds = {kind for kind, posted in codes if posted and posted.startswith("DRG:")}
    assert kinds and "MS-DRG" not in kinds


def test_marthas_vineyard_turns_out_to_be_windows_1252(shared, read):
    path = shared / "data/prices/real/marthas-vineyard_v3_tall.csv"
    rows = csv.reader(io.StringIO(path.read_bytes().decode("cp1252"), newline=""))
    posted = {" ".join(cell.split()) for row in rows for cell in row if not cell.isascii()}
    reading = read(path)
    texts = {
        " ".join(text.split())
        for table in (file_names.RATES, file_names.CHARGES)
        for row in reading.rows("description", "notes", table=table)
        for text in row
        if text and not text.isascii()
    }
    assert texts and texts <= posted
    assert "Windows-1252" in reading.warnings


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("md-anderson_v3_wide.csv.gz", "hpt-wide-csv"),
        ("evry_2022-07_allowed-amounts.json", "tic-allowed-amounts"),
    ],
)
def test_other_real_files(shared, read, name, kind):
    reading = read(shared / "data/prices/real" / name)
    assert reading.report["format"] == kind
    assert len(reading.rows("code")) == reading.report["rates"]


def zipped(**members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


CSV, JSON = case.hospital_csv(), case.insurer_json([case.negotiated("470", 1.5)])


@pytest.mark.parametrize("clean", [CSV, JSON], ids=["csv", "json"])
@pytest.mark.parametrize(
    "save",
    [
        gzip.compress,
        lambda data: zipped(prices=data, terms=b"%PDF-1.7"),
        lambda data: data.decode().encode("utf-16"),
        lambda data: b"\xef\xbb\xbf" + data.replace(b"\r\n", b"\n") + b"\n\n",
    ],
)
def test_packing_and_encoding_change_nothing(read, clean, save):
    expected = read(clean).rows()
    assert read(save(clean)).rows() == expected != []


def test_a_row_of_totals_is_no_price(read):
    lines = [
        "hospital_name,last_updated_on,version",
        "Made-up Hospital,2026-01-01,3.0.0",
        "description,code|1,code|1|type,standard_charge|gross,"
        "standard_charge|Acme|PPO|negotiated_dollar",
        "Total,27447,CPT,50,10",
        "Total knee kit,,,60,20",
        ",,,70,30",
        "Subtotal,,,180,",
        " TOTAL ,,,180,60",
    ]
    reading = read("\n".join([*lines, ""]).encode())
    assert reading.rows("dollar") == [(10,), (20,), (30,)]
    assert reading.report["dropped"] == {"row of totals": 2}
    assert reading.rows(table=file_names.CHARGES) == []


def test_text_is_cleaned_alike_in_every_format_and_column(read):
    name, method, code = " Cafe\u0301\xa0Care\0\x07 ", "Per\0 Diem", "\ufeff470\xa0"
    price = {"payer_name": name, "plan_name": name, "methodology": method}
    charge = {"payers_information": [price | {"standard_charge_dollar": 5}]}
    item = {"code_information": [{"code": code, "type": "MS-DRG"}], "standard_charges": [charge]}
    as_json = {"hospital_name": name, "standard_charge_information": [item]}
    rate = {"code": code, "type": "MS-DRG", "method": method, "dollar": 5}
    for data in (json.dumps(as_json).encode(), case.hospital_csv([rate], name, "1", name, name)):
        reading = read(data)
        assert reading.report["source"]["name"] == "Café Care"
        assert reading.rows("payer", "plan", "code", "per_diem") == [
            ("Café Care", "Café Care", "470", 5)
        ]


def test_the_code_to_price_by():
    posted = {
        "": (None, None, None, None),
        "CPT= ": (None, None, None, None),
        "CDM=a1,rev=636,cpt=j1100": ("HCPCS", "J1100", "0636", "CDM:a1|REV:636|CPT:j1100"),
        "CPT=100.0,MS-DRG=drg 82": ("MS-DRG", "082", None, "CPT:100.0|MS-DRG:drg 82"),
        "RC=x,RC=1,RC=2": ("RC", "0001", "0001", "RC:x|RC:1|RC:2"),
        "CPT=99213-26,LOCAL=7,CDM=8": ("LOCAL", "7", None, "CPT:99213-26|LOCAL:7|CDM:8"),
        "=5": ("OTHER", "5", None, ":5"),
        "RC=CSTM-00": ("RC", "*", None, "RC:CSTM-00"),
    }
    items = [re.sub("[=,]", codes.SEPARATOR, text) for text in posted]
    found = pa.table(codes.code_columns(pa.array(items * 2))).to_pylist()
    assert [tuple(row.values()) for row in found] == [*posted.values()] * 2


def test_white_space_in_a_wide_file_is_no_price(read):
    headings = [f"standard_charge|{payer}|PPO|negotiated_dollar" for payer in "ABC"]
    text = f"description,code|1,code|1|type,{','.join(headings)}\nKnee,470,MS-DRG, ,\xa0, 7\n"
    reading = read(text.encode())
    assert (reading.rows("payer", "dollar"), reading.report["dropped"]) == ([("C", 7)], {})


def test_each_price_is_kept_or_counted_under_a_reason(read):
    faults = [999_999_999, -5, "call us", ""]
    rates = [{"code": "470", "dollar": dollar} for dollar in (30_000, *faults)]
    report = read(case.hospital_csv(rates)).report
    assert report["rates"] == 1
    assert report["dropped"] == dict.fromkeys(
        ["placeholder amount", "negative amount", "amount is not a number", "no amount"], 1
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (case.hospital_csv([{"code": "470", "dollar": "30.000"}]).replace(b",", b";"), "thousands"),
        (CSV[:-40], "cut short"),
        (JSON[:-9], "cut short"),
        (gzip.compress(CSV)[:-20], "cut short"),
        (zipped(prices=CSV)[:-30], "cut short"),
        (JSON.replace(b"1.5", b"1.5.5"), "not valid JSON near byte"),
        (b"%PDF-1.7", "it is a PDF"),
        (b"<!doctype html><title>Not found</title>", "not a price file"),
        (b"name,amount\nrent,5\n", "not a price file"),
        (b'{"lines": {}}', "not a price file"),
        (zipped(one=CSV, two=JSON), "holds 2 price files"),
        (gzip.compress(gzip.compress(gzip.compress(CSV))), "several times over"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refused_file_leaves_the_earlier_reading(read, content, message):
    earlier = read(CSV)
    before = {path.name: path.read_bytes() for path in earlier.out.iterdir()}
    with pytest.raises(CommandError, match=message):
        read(content)
    assert {path.name: path.read_bytes() for path in earlier.out.iterdir()} == before


def test_cancelling_leaves_no_folder(tmp_path):
    def cancel(done, size):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        read_file(saved(tmp_path, CSV), tmp_path / "new" / "out", cancel)
    assert not (tmp_path / "new").exists()
