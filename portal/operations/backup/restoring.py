"""Loading a backup into an empty installation, whole or not at all."""

import zlib
from contextlib import suppress
from pathlib import Path, PurePosixPath
from zipfile import BadZipFile, ZipFile

import msgspec
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import call_command
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder

from portal.operations.backup import age, archive, tables
from portal.operations.backup.archive import BackupError, Manifest

# `migrate`, `serve` and the clock fill these in an installation that nobody has used.
FILLED_UNUSED = [
    "auth_permission",
    "django_content_type",
    "django_session",
    "operations_cacheentry",
    "people_setuplink",
    "portal_job",
    "portal_sealkey",
    "portal_tally",
]


def restore(source: Path, identity: Path | None = None) -> Manifest:
    try:
        with age.opened(source, identity) as plain, ZipFile(plain) as backup:
            manifest = _manifest_of(backup)
            _require_empty()
            _require_intact(backup, manifest)
            _migrate_to(manifest.migrations)
            _load(backup, manifest)
    except (BadZipFile, zlib.error, EOFError) as error:
        raise BackupError(f"{source} is not a backup, or is cut short or damaged.") from error
    call_command("migrate", interactive=False, verbosity=0)
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("ANALYZE")
    return manifest


def _manifest_of(backup: ZipFile) -> Manifest:
    try:
        manifest = msgspec.json.decode(backup.read(archive.MANIFEST), type=Manifest)
    except (KeyError, msgspec.DecodeError) as error:
        raise BadZipFile from error
    if manifest.format != archive.FORMAT:
        raise BackupError("This backup is from a newer release. Upgrade the portal, then restore.")
    return manifest


def _require_intact(backup: ZipFile, manifest: Manifest) -> None:
    expected = {archive.table_member(name): t.sha256 for name, t in manifest.tables.items()}
    for path, sha256 in manifest.files.items():
        if path.startswith("/") or ".." in PurePosixPath(path).parts:
            raise BackupError(f"The backup is damaged: {path} is outside the folder of files.")
        expected[archive.file_member(path)] = sha256
    present = set(backup.namelist())
    for name, sha256 in expected.items():
        if name not in present:
            raise BackupError(f"The backup is damaged: {name} is missing.")
        with backup.open(name) as member:
            if archive.digest(member) != sha256:
                raise BackupError(f"The backup is damaged: {name} does not match its hash.")


def _require_empty() -> None:
    for table, model in tables.models_at(_applied()).items():
        if table not in FILLED_UNUSED and model._base_manager.exists():
            raise BackupError(
                f"This installation is not empty: it has rows in {table}. Nothing was changed. "
                "Point MLR_DATA_DIR or DATABASE_URL at a new one."
            )


def _applied() -> set[tuple[str, str]]:
    return set(MigrationRecorder(connection).applied_migrations())


def _migrate_to(migrations: list[tuple[str, str]]) -> None:
    """Make the tables as the backup's release had them. Later migrations run after the load."""
    executor = MigrationExecutor(connection)
    graph, wanted, applied = executor.loader.graph, set(migrations), _applied()
    if wanted - set(graph.nodes):
        raise BackupError("This backup is from a newer release. Upgrade the portal, then restore.")
    if applied - wanted:
        # The installation is empty, but `migrate` or `serve` has made its tables too new.
        tables.drop([*tables.models_at(applied), MigrationRecorder.Migration._meta.db_table])
        executor, applied = MigrationExecutor(connection), set()
    whole_plan = executor.migration_plan(graph.leaf_nodes(), clean_start=True)
    plan = [step for step in whole_plan if (step[0].app_label, step[0].name) in wanted - applied]
    executor.migrate(migrations, plan)


def _load(backup: ZipFile, manifest: Manifest) -> None:
    """Files first, as always: a crash leaves stray files, and the restore can be run again."""
    written: list[str] = []
    try:
        for path, sha256 in manifest.files.items():
            if not _is_stored(path, sha256):
                written.append(path)
                _store(backup, path)
        with transaction.atomic(durable=True):
            _load_tables(backup, manifest)
    except BaseException:
        for path in written:
            with suppress(Exception):
                default_storage.delete(path)
        raise


def _is_stored(path: str, sha256: str) -> bool:
    """Files stay where they are when only the database moves."""
    if not default_storage.exists(path):
        return False
    with default_storage.open(path) as stored:
        if archive.digest(stored) == sha256:
            return True
    raise BackupError(f"File storage is not empty: it has a different {path}. Remove it first.")


def _store(backup: ZipFile, path: str) -> None:
    with backup.open(archive.file_member(path)) as member:
        if (saved := default_storage.save(path, File(member))) != path:
            raise BackupError(f"File storage renamed {path} to {saved}.")


def _load_tables(backup: ZipFile, manifest: Manifest) -> None:
    models = tables.models_at(manifest.migrations)
    with connection.cursor() as cursor:
        for name in FILLED_UNUSED:
            if name in models:
                cursor.execute(f"DELETE FROM {connection.ops.quote_name(name)}")
    for name, table in manifest.tables.items():
        try:
            with backup.open(archive.table_member(name)) as lines:
                tables.load(models[name], table.columns, lines)
        except (DataError, IntegrityError) as error:
            reason = str(error).partition("\n")[0]
            raise BackupError(f"The database refused a row of {name}: {reason}") from error
        tables.continue_ids(models[name], table.last_id)
