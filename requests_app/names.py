"""Finding, storing and renaming clients, agencies and categories."""

from collections.abc import Sequence
from typing import TypeVar

from django.db import connection, transaction

from accounts.audit import record
from accounts.models import User
from requests_app.errors import RequestError
from requests_app.models import Agency, Category, Client
from spelling.names import find_name, name_key, tidy_name

Name = TypeVar("Name", Client, Agency, Category)


def find_or_new(model: type[Name], names: Sequence[str]) -> list[Name]:
    """Each name's record in any spelling, or an unsaved one. An exact spelling comes first, and then the oldest."""
    same: dict[str, list[Name]] = {name_key(name): [] for name in names}
    for pk, name in model.objects.order_by("pk").values_list("pk", "name") if names else ():
        if (key := name_key(name)) in same:
            same[key].append(model.from_db(connection.alias, ["id", "name"], [pk, name]))
    return [find_name(name, same[name_key(name)]) or model(name=tidy_name(name)) for name in names]


@transaction.atomic
def stored_name(named: Name) -> Name:
    """The record itself if it is stored, or else the one with its name, which is added if need be."""
    if named.pk:
        return named
    lock_names()
    (found,) = find_or_new(type(named), [named.name])
    if not found.pk:
        found.save()
    return found


@transaction.atomic
def rename(named: Name, name: str, *, user: User) -> None:
    lock_names()
    others = type(named).objects.exclude(pk=named.pk).values_list("name", flat=True)
    if other := find_name(name, others):
        raise RequestError(f"There is already one called {other}.")
    old, named.name = named.name, name
    named.save()
    record(user, f"{named._meta.model_name}.renamed", named, changes={"Name": (old, name)})


def lock_names() -> None:
    """Until the transaction ends, so that two people cannot add two spellings at once.

    A unique key cannot do this, as case files and older data may hold duplicates. SQLite has one writer anyway.
    """
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(hashtext('salesplan names'))")
