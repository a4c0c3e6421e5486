"""The second promise: what a release stored opens whole, and its work under way can finish."""

import json
import subprocess
import sys
import tarfile
import tomllib
from contextlib import closing

import pytest
from msgspec.structs import replace

from mlr.engine import evaluate, load_rulebook, parse_rulebook
from mlr.intake.files import read_filing_file
from tests.production.installations import manage
from tests.production.processes import bare_environment
from tests.production.services import Postgres, postgres_programs
from tests.support.prerequisites import ROOT, require
from tests.support.releases import SECRET_KEY, read_json
from tests.support.workbooks import random_filing


@pytest.fixture
def environment(tmp_path):
    return bare_environment() | {
        "MLR_DATA_DIR": str(tmp_path / "data"),
        "MLR_SECRET_KEY": SECRET_KEY,
    }


def verified(release, environment, *options):
    facts = read_json(release, "facts.json")
    done = subprocess.run(
        [sys.executable, "-m", "tests.released.upgraded", *options],
        input=json.dumps(facts),
        env=environment | {"DJANGO_SETTINGS_MODULE": "portal.settings"},
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr[-3000:]
    found = json.loads(done.stdout.splitlines()[-1])
    assert found["versions"] == facts["versions"]
    return found


@pytest.mark.processes
def test_its_data_folder_migrates_and_its_work_finishes(release, environment, tmp_path):
    with tarfile.open(release / "data.tar.xz") as archive:
        archive.extractall(tmp_path)
    manage(environment, "migrate")
    found = verified(release, environment, "--work")
    assert found["signed"] == read_json(release, "facts.json")["signed_not_submitted"]["digest"]
    assert found["jobs_run"] > 0 and found["jobs_left"] == []
    assert (found["capitation"], found["pages"]) == ("123.45", [200])


@pytest.mark.processes
def test_its_backup_restores_on_sqlite(release, environment):
    manage(environment, "restore", release / "backup.zip")
    verified(release, environment)


@pytest.mark.processes
def test_its_backup_restores_on_postgresql(release, environment, tmp_path):
    require(postgres_programs(), "PostgreSQL's server is not installed")
    with closing(Postgres(tmp_path)) as postgres:
        postgres.start()
        environment["DATABASE_URL"] = postgres.url()
        manage(environment, "migrate")  # as Compose does, so the tables are newer than the backup
        manage(environment, "restore", release / "backup.zip")
        verified(release, environment)


def test_its_rulebooks_compute_and_the_built_in_ones_resolve_to_the_same(release):
    files = sorted(release.glob("*.toml"))
    assert files
    for file in files:
        old, new = parse_rulebook(file.read_text()), load_rulebook(file.stem)
        assert replace(new.form, format=tomllib.loads(file.read_text())["format"]) == old.form
        _, report, terms = random_filing(1, old)
        assert evaluate(old, report, terms) == evaluate(new, report, terms)


def test_its_workbook_is_read(release):
    found = read_filing_file(release / "nevada-workbook.xlsx")
    result, wanted = found.evaluate().result, read_json(release, "facts.json")["versions"]["10"]
    assert not found.unmatched
    assert (str(result.numerator), str(result.remittance)) == (
        wanted["numerator"],
        wanted["remittance"],
    )
