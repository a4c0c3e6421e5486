"""Taking a backup while the portal runs.

A file is written before the row that names it and never changed, so the files present after the
database's snapshot include all that it names. Only a deletion could spoil that; the backup then
starts again.
"""

import hashlib
import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import msgspec
from django.conf import settings
from django.core.files.storage import default_storage
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from portal.operations.backup import age, archive, tables
from portal.operations.backup.archive import BackupError, Manifest, Table

# Sign-ins and counts are short-lived, and a stolen backup should not hold live sessions.
LEFT_OUT = {"django_session", "operations_cacheentry", "portal_tally"}
TRIES = 3


class _FileDeleted(Exception):
    pass


def take(out: Path, encrypt_to: Sequence[str] = ()) -> tuple[Manifest, list[str]]:
    """Gives the manifest, and the paths of files that were already missing or altered."""
    recipients = age.recipients_from(encrypt_to)
    if out.resolve().is_relative_to(Path(settings.MEDIA_ROOT).resolve()):
        raise BackupError("A backup cannot go in the folder of files that it copies.")
    if out.exists() and not out.is_file():
        raise BackupError(f"{out} is not a file. Name one, such as portal-backup.zip.")
    for _ in range(TRIES):
        with suppress(_FileDeleted):
            return _write_whole(out, recipients)
    raise BackupError(f"Files were deleted during each of {TRIES} tries. Run the backup again.")


def _write_whole(out: Path, recipients: list[Any]) -> tuple[Manifest, list[str]]:
    """An earlier backup of that name stands until this one is complete. Only its owner reads it."""
    descriptor, partial = tempfile.mkstemp(dir=out.parent, prefix=f"{out.name}.", suffix=".partial")
    try:
        with os.fdopen(descriptor, "wb") as stream:
            with (
                age.encrypting(stream, recipients) if recipients else nullcontext(stream) as plain,
                ZipFile(plain, "w", ZIP_DEFLATED, compresslevel=1) as backup,
            ):
                written = _write(backup)
            stream.flush()
            os.fsync(descriptor)
        Path(partial).replace(out)
        return written
    finally:
        Path(partial).unlink(missing_ok=True)


def _write(backup: ZipFile) -> tuple[Manifest, list[str]]:
    paths = set(_stored_paths())
    with tables.snapshot():
        taken_at = timezone.now()
        migrations = sorted(MigrationRecorder(connection).applied_migrations())
        paths.update(_stored_paths())
        models = {t: m for t, m in tables.models_at(migrations).items() if t not in LEFT_OUT}
        written = {table: _write_table(backup, model) for table, model in models.items()}
        named = [pair for model in models.values() for pair in _files_named_by(model)]
    files = {path: _write_file(backup, path) for path in sorted(paths)}
    fingerprint = archive.key_fingerprint(settings.SECRET_KEY)
    manifest = Manifest(archive.FORMAT, taken_at, fingerprint, migrations, written, files)
    backup.writestr(archive.MANIFEST, msgspec.json.encode(manifest))
    return manifest, sorted({path for path, sha256 in named if files.get(path) != sha256})


def _write_table(backup: ZipFile, model: tables.Model) -> Table:
    hashed, count = hashlib.sha256(), 0
    with backup.open(archive.table_member(model._meta.db_table), "w", force_zip64=True) as member:
        for line in tables.dump(model):
            member.write(line)
            hashed.update(line)
            count += 1
    columns = [field.column for field in tables.fields_of(model)]
    return Table(columns, count, hashed.hexdigest(), tables.last_id(model))


def _write_file(backup: ZipFile, path: str) -> str:
    # Not compressed: PDFs, workbooks and Parquet already are.
    entry = ZipInfo(archive.file_member(path))
    try:
        with default_storage.open(path) as source, backup.open(entry, "w", force_zip64=True) as to:
            return archive.digest(source, to)
    except Exception:
        if default_storage.exists(path):
            raise
        raise _FileDeleted from None


def _files_named_by(model: tables.Model) -> list[tuple[str, str]]:
    if not {"path", "sha256"} <= {field.name for field in tables.fields_of(model)}:
        return []
    return [pair for pair in model._base_manager.values_list("path", "sha256") if all(pair)]


def _stored_paths(folder: str = "") -> Iterator[str]:
    try:
        folders, names = default_storage.listdir(folder)
    except FileNotFoundError:
        return
    yield from (f"{folder}{name}" for name in names)
    for inner in folders:
        yield from _stored_paths(f"{folder}{inner}/")
