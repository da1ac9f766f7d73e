"""Inserting a network's worth of rows without building a model instance for each."""

from collections.abc import Iterable, Sequence
from itertools import islice

from django.db import connection, models

BATCH = 50_000


def insert_rows(model: type[models.Model], fields: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Rows hold plain values, in the order of `fields`."""
    quote = connection.ops.quote_name
    column_of = {field.name: field.get_attname_column()[1] for field in model._meta.fields}
    target = f"{quote(model._meta.db_table)} ({', '.join(quote(str(column_of[name])) for name in fields)})"
    insert = f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(fields))})"
    remaining = iter(rows)
    # Drawn before each COPY begins, since a query made during one would wait for ever.
    while batch := list(islice(remaining, BATCH)):
        with connection.cursor() as cursor:
            if connection.vendor == "postgresql":
                with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                    for row in batch:
                        copy.write_row(row)
            else:
                cursor.executemany(insert, batch)  # type: ignore[arg-type]
