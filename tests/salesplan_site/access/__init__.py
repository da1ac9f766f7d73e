"""Who may visit each route, by area. An area may also give the `ids` that its routes need, and `variants`."""

from typing import NamedTuple

EVERYONE = {"stranger", "other_sales", "sales", "manager", "admin"}
STAFF = EVERYONE - {"stranger"}
OWNER = STAFF - {"other_sales"}
MANAGERS = {"manager", "admin"}
ADMINS = {"admin"}


class Visit(NamedTuple):
    """A route with other ids or a query, and who may then visit it if that differs."""

    name: str
    ids: dict = {}
    query: dict = {}
    people: set | None = None
