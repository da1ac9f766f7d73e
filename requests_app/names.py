"""Finding, storing and renaming clients, agencies and categories."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

from django.db import connection, transaction
from django.db.models import QuerySet

from accounts.audit import record
from accounts.models import User
from core.errors import Refusal
from core.locks import lock_table
from core.stale import require_unchanged
from requests_app.models import Agency, Category, Client
from spelling.names import find_name, name_key, tidy_name

Name = TypeVar("Name", Client, Agency, Category)
KINDS: dict[str, type[Client | Agency | Category]] = {"clients": Client, "agencies": Agency, "categories": Category}


class Spelling(NamedTuple):
    """A record's id and name. Reading these is much quicker than reading the records."""

    pk: int
    name: str

    def __str__(self) -> str:
        return self.name


class NameTaken(Refusal):
    def __init__(self, other: Spelling) -> None:
        super().__init__(f"There is already one called {other}.")
        self.other = other


def spellings(rows: QuerySet[Any], field: str = "name") -> list[Spelling]:
    """The oldest first."""
    return [Spelling(*row) for row in rows.order_by("pk").values_list("pk", field)]


def find_or_new(model: type[Name], names: Sequence[str]) -> list[Name]:
    """Each name's record in any spelling, or an unsaved one. An exact spelling comes first, and then the oldest."""
    same: dict[str, list[Name]] = {name_key(name): [] for name in names}
    for pk, name in spellings(model.objects.all()) if names else ():
        if (key := name_key(name)) in same:
            same[key].append(model.from_db(connection.alias, ["id", "name"], [pk, name]))
    return [find_name(name, same[name_key(name)]) or model(name=tidy_name(name)) for name in names]


@transaction.atomic
def stored_name(named: Name) -> Name:
    """The record itself if it is stored, or else the one with its name, which is added if need be.

    A lock stands in for a unique key, since case files and older data may hold two spellings of a name.
    """
    if named.pk:
        return named
    lock_table(type(named))
    (found,) = find_or_new(type(named), [named.name])
    if not found.pk:
        found.save()
    return found


@transaction.atomic
def rename(named: Client | Agency | Category, name: str, *, user: User, seen: str | None = None) -> None:
    """Raises NameTaken, or another Refusal if the record is no longer as `seen`."""
    lock_table(type(named))
    rows = type(named).objects
    if (old := rows.filter(pk=named.pk).values_list("name", flat=True).first()) is None:
        raise Refusal(f"It was not renamed to {name}, as it has just been merged with another.")
    require_unchanged(seen, {"Name": old})
    if other := find_name(name, spellings(rows.exclude(pk=named.pk))):
        raise NameTaken(other)
    named.name = name
    if name != old:
        named.save()
        record(user, f"{named._meta.model_name}.renamed", named, changes={"Name": (old, name)})
