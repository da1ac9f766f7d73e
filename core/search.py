"""Searching rows by their names. It is done in Python, as SQLite and PostgreSQL each fold letters in their own way."""

from typing import Any, TypeVar

from django.db.models import QuerySet

from spelling.names import matcher, search_words

Rows = TypeVar("Rows", bound=QuerySet[Any])


def search(rows: Rows, query: str, *fields: str) -> Rows:
    """The rows in which every word is found, in any of the fields. It reads them all, so filter them first."""
    if not search_words(query):
        return rows
    matches = matcher(query)
    texts = rows.order_by().values_list("pk", *fields)
    return rows.filter(pk__in=[pk for pk, *values in texts if matches(" ".join(filter(None, values)))])
