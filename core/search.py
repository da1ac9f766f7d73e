"""Searching rows by their names. It is done in Python, as SQLite and PostgreSQL each fold letters in their own way."""

from typing import Any, TypeVar

from django.db.models import QuerySet

from spelling.names import search_key, search_words

Rows = TypeVar("Rows", bound=QuerySet[Any])


def search(rows: Rows, query: str, *fields: str, code: str = "") -> Rows:
    """The rows in which every word is part of one of the fields, or is the whole of `code`.

    It reads them all, so filter them first.
    """
    if not (words := search_words(query)):
        return rows
    found = []
    for pk, own_code, *values in rows.order_by().values_list("pk", code or "pk", *fields):
        text = search_key(" ".join(filter(None, values)))
        if all(word in text or (code and word == search_key(own_code)) for word in words):
            found.append(pk)
    return rows.filter(pk__in=found)
