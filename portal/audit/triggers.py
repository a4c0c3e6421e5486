"""Triggers by which the database itself refuses to change or delete frozen records and events.

They are put in place after every `migrate`, not by a migration: SQLite alters a table by
building a new one, which loses its triggers. Inserts pass, so a backup can be restored.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.apps import apps
from django.db import DEFAULT_DB_ALIAS, connections, transaction
from django.db.backends.base.base import BaseDatabaseWrapper

APPEND_ONLY = ("portal.Event", "mlr.Version", "mlr.Determination")
REFUSAL = "is append-only: its rows cannot be changed or deleted"

_POSTGRESQL_FUNCTION = f"""
CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_TABLE_NAME || ' {REFUSAL}';
END $$
"""
_WORKING_TRIGGERS = {
    "sqlite": "SELECT name FROM sqlite_master WHERE type = 'trigger'",
    "postgresql": "SELECT tgname FROM pg_trigger"
    " WHERE tgenabled IN ('O', 'A') AND pg_table_is_visible(tgrelid)",
}


def install(using: str = DEFAULT_DB_ALIAS, **signal_arguments: Any) -> None:
    database = connections[using]
    with transaction.atomic(using), database.cursor() as cursor:
        for name, table, operation in missing(using):
            cursor.execute(_drop(database, name, table))
            if database.vendor == "sqlite":
                action = f"BEGIN SELECT RAISE(ABORT, '{table} {REFUSAL}'); END"
            else:
                cursor.execute(_POSTGRESQL_FUNCTION)
                each = "STATEMENT" if operation == "TRUNCATE" else "ROW"
                action = f"FOR EACH {each} EXECUTE FUNCTION refuse_change()"
            cursor.execute(f"CREATE TRIGGER {name} BEFORE {operation} ON {table} {action}")


def missing(using: str = DEFAULT_DB_ALIAS) -> list[tuple[str, str, str]]:
    """The name, table and operation of each trigger that is absent or switched off."""
    database = connections[using]
    with database.cursor() as cursor:
        cursor.execute(_WORKING_TRIGGERS[database.vendor])
        working = {name for (name,) in cursor.fetchall()}
    return [trigger for trigger in _wanted(database) if trigger[0] not in working]


@contextmanager
def lifted(using: str = DEFAULT_DB_ALIAS) -> Iterator[None]:
    """Drop the triggers for one transaction. For emptying a test database, or damaging one."""
    database = connections[using]
    with transaction.atomic(using):
        with database.cursor() as cursor:
            for name, table, _ in _wanted(database):
                cursor.execute(_drop(database, name, table))
        yield
        install(using)


def _wanted(database: BaseDatabaseWrapper) -> list[tuple[str, str, str]]:
    operations = ["UPDATE", "DELETE"] + (["TRUNCATE"] if database.vendor == "postgresql" else [])
    tables = [apps.get_model(label)._meta.db_table for label in APPEND_ONLY]
    present = database.introspection.table_names()
    return [
        (f"{table}_no_{operation.lower()}", table, operation)
        for table in tables
        if table in present
        for operation in operations
    ]


def _drop(database: BaseDatabaseWrapper, name: str, table: str) -> str:
    return f"DROP TRIGGER IF EXISTS {name}" + (
        "" if database.vendor == "sqlite" else f" ON {table}"
    )
