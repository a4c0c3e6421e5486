"""Queries whose SQL is built once, for the few that every save or filing page runs.

Django takes several times as long to build such a query as the database takes to run it.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any, Generic, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Model, QuerySet

Row = TypeVar("Row")
# It stands for the value while the SQL is built. A lookup turns it into its column's type.
_STAND_IN = 1_987_654_321


class Prepared(Generic[Row]):
    """`Prepared(rows, "plan_id").all(7)` gives what `list(rows.filter(plan_id=7))` does."""

    def __init__(self, rows: "QuerySet[Any, Row]", lookup: str = "pk") -> None:
        self._rows: Any = rows
        self._lookup = lookup

    def all(self, value: int | str) -> list[Row]:
        query, compiled, sql, parameters, place = self._built
        given = (*parameters[:place], value, *parameters[place + 1 :])
        connection = connections[DEFAULT_DB_ALIAS]
        found = _executed(connection, sql, given).fetchall()
        if not found:
            return []
        # Django makes the objects. Copies, since each thread has its own connection and rows.
        compiler, query = _copy(compiled), _copy(query)
        compiler.connection = connection
        compiler.execute_sql = lambda *_, **__: [found]
        query.get_compiler = lambda *_, **__: compiler
        rows: Any = QuerySet(self._rows.model, query, DEFAULT_DB_ALIAS)
        rows._fields = self._rows._fields
        return list(self._rows._iterable_class(rows))

    def get(self, value: int | str) -> Row:
        if found := self.all(value):
            return found[0]
        raise self._rows.model.DoesNotExist(f"No {self._rows.model.__name__} matches {value!r}.")

    @cached_property
    def _built(self) -> tuple[Any, Any, str, tuple[Any, ...], int]:
        query = self._rows.filter(**{self._lookup: _STAND_IN}).query
        compiler = query.get_compiler(DEFAULT_DB_ALIAS)
        sql, parameters = compiler.as_sql()
        assert not compiler.has_extra_select
        converters = compiler.get_converters([column for column, *_ in compiler.select])
        compiler.get_converters = lambda _: converters
        (place,) = [at for at, each in enumerate(parameters) if each in (_STAND_IN, str(_STAND_IN))]
        return query, compiler, sql, tuple(parameters), place


def _executed(connection: Any, sql: str, parameters: Sequence[Any]) -> Any:
    """The cursor that ran it. PostgreSQL plans each statement once for each connection."""
    if connection.vendor == "postgresql":
        from psycopg import Cursor

        # A cursor that runs its last statement again keeps its converters, which halves its cost.
        connection.ensure_connection()
        kept = vars(connection.connection).setdefault("prepared_cursors", {})
        if sql not in kept:
            with connection.wrap_database_errors:
                kept[sql] = Cursor(connection.connection)
        cursor = connection._prepare_cursor(kept[sql])
    else:
        cursor = connection.cursor()
    cursor.execute(sql, parameters)
    return cursor


def _copy(original: Any) -> Any:
    """A shallow copy, several times as fast as `copy.copy`."""
    made = object.__new__(type(original))
    vars(made).update(vars(original))
    return made


def update(model: type[Model], where: Mapping[str, Any], values: Mapping[str, Any]) -> None:
    """What `model.objects.filter(**where).update(**values)` does, for plain columns and values."""
    connection = connections[DEFAULT_DB_ALIAS]
    sql, writers = _update(model, tuple(where), tuple(values))
    given = zip(writers, (*values.values(), *where.values()), strict=True)
    _executed(connection, sql, [write(value, connection) for write, value in given])


@lru_cache(maxsize=256)
def _update(
    model: type[Model], where: tuple[str, ...], names: tuple[str, ...]
) -> tuple[str, list[Callable[[Any, Any], Any]]]:
    quote = connections[DEFAULT_DB_ALIAS].ops.quote_name
    fields: list[Any] = [model._meta.get_field(name) for name in (*names, *where)]
    each = [f"{quote(field.column)} = %s" for field in fields]
    sql = (
        f"UPDATE {quote(model._meta.db_table)} SET {', '.join(each[: len(names)])} "
        f"WHERE {' AND '.join(each[len(names) :])}"
    )
    return sql, [field.get_db_prep_save for field in fields]


def insert(row: Model) -> None:
    """What `row.save(force_insert=True)` does, for a row of plain values. It sends no signal."""
    connection = connections[DEFAULT_DB_ALIAS]
    if not connection.features.can_return_columns_from_insert:  # SQLite before 3.35
        return row.save(force_insert=True)
    sql, fields = _insert(type(row))
    values = [field.get_db_prep_save(field.pre_save(row, True), connection) for field in fields]
    [(row.pk,)] = _executed(connection, sql, values).fetchall()
    row._state.adding, row._state.db = False, DEFAULT_DB_ALIAS


@lru_cache
def _insert(model: type[Model]) -> tuple[str, list[Any]]:
    quote, about = connections[DEFAULT_DB_ALIAS].ops.quote_name, model._meta
    fields: list[Any] = [field for field in about.concrete_fields if not field.primary_key]
    sql = (
        f"INSERT INTO {quote(about.db_table)} ({', '.join(quote(f.column) for f in fields)}) "
        f"VALUES ({', '.join(['%s'] * len(fields))}) RETURNING {quote(str(about.pk.column))}"
    )
    return sql, fields
