"""Backup and restore on SQLite, with every kind of row that the demo holds."""

import errno
import io
import shutil
import sqlite3
import subprocess
import zipfile
from contextlib import closing

import pyrage
import pytest

from portal.operations.backup import age
from portal.operations.backup.archive import BackupError
from portal.operations.backup.restoring import restore
from portal.operations.backup.taking import take
from tests.production.installations import manage
from tests.production.processes import bare_environment
from tests.support.prerequisites import require

pytestmark = pytest.mark.processes


def installation(folder):
    return bare_environment() | {"MLR_DATA_DIR": str(folder)}


def run(*command):
    return subprocess.run(command, check=True, capture_output=True).stdout


def rows(folder):
    with closing(sqlite3.connect(folder / "portal.sqlite3")) as database:
        names = [
            n for (n,) in database.execute("SELECT name FROM sqlite_master WHERE type='table'")
        ]
        ours = [
            n for n in names if not n.startswith(("django_", "auth_", "sqlite_", "operations_"))
        ]
        return {n: database.execute(f"SELECT count(*) FROM {n}").fetchone()[0] for n in ours}


@pytest.fixture(scope="module")
def backup(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    manage(installation(folder / "data"), "demo", "--seed-only")
    manage(installation(folder / "data"), "backup", "--out", folder / "backup.zip")
    return folder / "backup.zip"


def test_every_table_and_file_comes_back(backup, tmp_path):
    manage(installation(tmp_path), "restore", backup)
    assert rows(tmp_path) == rows(backup.parent / "data")
    assert "Nothing was altered" in manage(installation(tmp_path), "verify").stdout
    refused = manage(installation(tmp_path), "serve", "--port", 0, check=False)
    assert "holds the demo" in refused.stderr


def test_an_encrypted_backup_opens_with_its_keys_and_with_age_and_else_restores_nothing(
    backup, tmp_path
):
    require(shutil.which("age"), "age is not installed")
    ours, spare, wrong = keys = [tmp_path / f"{name}.key" for name in ("ours", "spare", "wrong")]
    for key in keys:
        run("age-keygen", "-o", key)
    recipients = [f"--encrypt-to={run('age-keygen', '-y', k).decode()}" for k in (ours, spare)]
    sealed, cut = tmp_path / "backup.age", tmp_path / "cut.age"
    manage(installation(backup.parent / "data"), "backup", "--out", sealed, *recipients)
    assert b"manifest.json" not in sealed.read_bytes()
    with zipfile.ZipFile(io.BytesIO(run("age", "-d", "-i", spare, sealed))) as opened:
        assert opened.testzip() is None
        assert opened.namelist() == zipfile.ZipFile(backup).namelist()

    cut.write_bytes(sealed.read_bytes()[:-1])
    for source, identity, reason in [
        (sealed, wrong, "not encrypted to this identity"),
        (cut, ours, "cut short"),
        (sealed, None, "Give its private key"),
        (sealed, backup, "is not an identity"),
        (backup, ours, "leave out --identity"),
    ]:
        # The database is blocked in this test's own process, so touching it would fail.
        with pytest.raises(BackupError, match=reason):
            restore(source, identity)
    manage(installation(tmp_path / "data"), "restore", sealed, "--identity", ours)
    assert rows(tmp_path / "data") == rows(backup.parent / "data")


def test_encrypting_refuses_a_private_key_unquoted_and_reports_a_full_disk(tmp_path):
    identity = pyrage.x25519.Identity.generate()
    with pytest.raises(BackupError, match="needs a public key") as refusal:
        take(tmp_path / "backup.age", [str(identity)])
    assert str(identity) not in str(refusal.value) and not list(tmp_path.iterdir())

    class Full(io.BytesIO):
        def write(self, data):
            raise OSError(errno.ENOSPC, "No space left on device")

    with (
        pytest.raises(BackupError, match="could not be written"),
        age.encrypting(Full(), [identity.to_public()]) as plain,
    ):
        plain.write(bytes(1_000_000))


def test_a_damaged_backup_is_refused_and_leaves_the_installation_empty(backup, tmp_path):
    cut, altered = tmp_path / "cut.zip", tmp_path / "altered.zip"
    cut.write_bytes(backup.read_bytes()[:-5000])
    with zipfile.ZipFile(backup) as source, zipfile.ZipFile(altered, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(b"Sagebrush", b"Sagebrash"))
    for damaged in (cut, altered):
        refused = manage(installation(tmp_path / "data"), "restore", damaged, check=False)
        assert (refused.returncode, "Traceback" in refused.stderr) == (1, False)
    manage(installation(tmp_path / "data"), "restore", backup)
