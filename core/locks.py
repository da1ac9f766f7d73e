from zlib import crc32

from django.db import connection, models


def lock_table(model: type[models.Model]) -> None:
    """Until the transaction ends, keep out others who call this. For a write that has no row to lock yet.

    SQLite's transactions already run one at a time.
    """
    if connection.vendor == "postgresql":
        connection.cursor().execute("SELECT pg_advisory_xact_lock(%s)", [crc32(model._meta.db_table.encode())])
