"""The layout of a backup."""

import hashlib
from datetime import datetime
from typing import IO

import msgspec

from portal.encryption import key_fingerprint as key_fingerprint

FORMAT = 1
MANIFEST = "manifest.json"
CHUNK_BYTES = 1024 * 1024


class BackupError(Exception):
    """The message says what stopped the backup or the restore."""


class Table(msgspec.Struct):
    columns: list[str]
    rows: int
    sha256: str
    # An id is never given out twice, even if its row is gone: events name their subjects by id.
    last_id: int | None


class Manifest(msgspec.Struct):
    format: int
    taken_at: datetime
    key_fingerprint: str
    migrations: list[tuple[str, str]]
    tables: dict[str, Table]
    files: dict[str, str]  # each path's SHA-256

    @property
    def contents(self) -> str:
        rows = sum(table.rows for table in self.tables.values())
        return f"{rows:,} rows and {len(self.files):,} files"


def table_member(table: str) -> str:
    return f"tables/{table}.jsonl"


def file_member(path: str) -> str:
    return f"files/{path}"


def digest(source: IO[bytes], copy_to: IO[bytes] | None = None) -> str:
    hashed = hashlib.sha256()
    while chunk := source.read(CHUNK_BYTES):
        hashed.update(chunk)
        if copy_to:
            copy_to.write(chunk)
    return hashed.hexdigest()
