"""Many rows at a time, with no model object for each."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from typing import Any, TypeVar

import numpy as np
from django.db import connection, transaction
from django.db.models import Model, QuerySet
from numpy.typing import NDArray

T = TypeVar("T")

ROWS_AT_ONCE = 20_000
MAX_PARAMETERS = 900
_LOG_LOCK = 17_025


def batches(items: Iterable[T], size: int = MAX_PARAMETERS) -> Iterator[list[T]]:
    items = iter(items)
    while batch := list(islice(items, size)):
        yield batch


def insert(model: type[Model], columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Insert rows, within a transaction.

    JSON is given as text, and foreign keys under their column's name.
    """
    quote = connection.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(map(quote, columns))})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for values in rows:
                    copy.write_row(values)
        else:
            # OR FAIL spares SQLite a journal for each statement. The caller's transaction undoes a failure.
            row = f"({','.join('?' * len(columns))})"
            for batch in batches(rows, MAX_PARAMETERS // len(columns)):
                connection.connection.execute(
                    f"INSERT OR FAIL INTO {target} VALUES {','.join([row] * len(batch))}",
                    list(chain.from_iterable(batch)),
                )


def cells(values: NDArray[Any]) -> list[Any]:
    """Return an array as `insert` takes it, with NaN for null.

    SQLite binds plain numbers several times faster.
    """
    if connection.vendor == "sqlite":
        return (values.view(np.int8) if values.dtype == bool else values).tolist()  # It stores NaN as null.
    missing = np.isnan(values)
    return (np.where(missing, np.array(None), values) if missing.any() else values).tolist()


def columns_of(query: QuerySet[Any, Any]) -> Iterator[list[tuple[Any, ...]]]:
    """Yield a `values_list`, a batch of rows at a time and by column, as the database gives it."""
    sql, parameters = query.query.sql_with_params()
    with connection.chunked_cursor() as cursor:
        cursor.execute(sql, parameters)
        while rows := cursor.fetchmany(ROWS_AT_ONCE):
            yield list(zip(*rows, strict=True))


@contextmanager
def log_transaction() -> Iterator[None]:
    """Return a transaction that no other change of the log overlaps. SQLite's writers queue in any case."""
    with transaction.atomic():
        with connection.cursor() as cursor:
            if connection.vendor == "postgresql":
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_LOG_LOCK])
            else:
                # Room, in kilobytes, for the indexes of a long log. It is taken only as it is needed.
                cursor.execute("PRAGMA cache_size=-160000")
        yield
