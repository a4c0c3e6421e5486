"""Rows out of one kind of database and into another, for any model."""

import base64
import json
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from itertools import islice
from typing import Any

from django.db import connection, models, transaction
from django.db.migrations.loader import MigrationLoader
from django.utils.duration import duration_iso_string

Model = type[models.Model]
BATCH_ROWS = 200


def models_at(migrations: Collection[tuple[str, str]]) -> dict[str, Model]:
    """By table, the models as these migrations leave them, which may be older than the code."""
    loader = MigrationLoader(None)
    known = [key for key in migrations if key in loader.graph.nodes]
    every = loader.project_state(known).apps.get_models(include_auto_created=True) if known else []
    return {m._meta.db_table: m for m in every if m._meta.managed and not m._meta.proxy}


def fields_of(model: Model) -> list[Any]:
    return [field for field in model._meta.local_concrete_fields if not field.generated]


@contextmanager
def snapshot() -> Iterator[None]:
    """All reads inside see the database as of the first, and hold up no writer."""
    connection.ensure_connection()
    if connection.vendor == "postgresql":
        with transaction.atomic(durable=True), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
        return
    sqlite: Any = connection
    usual, sqlite.transaction_mode = sqlite.transaction_mode, "DEFERRED"
    try:
        with transaction.atomic(durable=True):
            yield
    finally:
        sqlite.transaction_mode = usual


def dump(model: Model) -> Iterator[bytes]:
    rows = model._base_manager.order_by("pk").values_list(*(f.attname for f in fields_of(model)))
    for row in rows.iterator(BATCH_ROWS):
        yield json.dumps(row, default=_as_text, separators=(",", ":")).encode() + b"\n"


def _as_text(value: object) -> str:
    """In the forms that each field's `to_python` reads."""
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return duration_iso_string(value)
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return str(value)


def load(model: Model, columns: list[str], lines: Iterable[bytes]) -> None:
    """Plain inserts, so that no default, signal or `auto_now` alters a row."""
    by_column = {field.column: field for field in fields_of(model)}
    fields = [by_column[column] for column in columns]
    quote = connection.ops.quote_name
    insert = (
        f"INSERT INTO {quote(model._meta.db_table)} ({', '.join(map(quote, columns))}) "
        f"VALUES ({', '.join(['%s'] * len(columns))})"
    )
    rows = ([_prepared(*pair) for pair in zip(fields, json.loads(x), strict=True)] for x in lines)
    with connection.cursor() as cursor:
        while batch := list(islice(rows, BATCH_ROWS)):
            cursor.executemany(insert, batch)


def _prepared(field: Any, value: Any) -> Any:
    if value is None and isinstance(field, models.JSONField) and not field.null:
        return connection.ops.adapt_json_value(None, None)
    return field.get_db_prep_save(None if value is None else field.to_python(value), connection)


def last_id(model: Model) -> int | None:
    """The highest id ever given out in this table."""
    if not (field := model._meta.auto_field):
        return None
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))",
                [connection.ops.quote_name(table), field.column],
            )
        else:
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [table])
        return cursor.fetchone()[0]


def continue_ids(model: Model, after: int | None) -> None:
    if not (field := model._meta.auto_field):
        return
    after = max(after or 0, model._base_manager.aggregate(top=models.Max("pk"))["top"] or 0)
    if not after:
        return
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT setval(pg_get_serial_sequence(%s, %s), %s)",
                [connection.ops.quote_name(table), field.column, after],
            )
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table, after])


def drop(names: Iterable[str]) -> None:
    with connection.schema_editor() as editor:
        for name in names:
            editor.execute(editor.sql_delete_table % {"table": editor.quote_name(name)})
