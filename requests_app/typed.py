"""A request with the parts that the database keeps in other tables, so that it is whole before it is saved."""

from dataclasses import dataclass
from typing import Self

from requests_app.models import Client, Option, Request


@dataclass(frozen=True, slots=True)
class TypedRequest:
    """A client, agency or category that is new has no primary key yet."""

    request: Request
    competitors: list[Client]
    options: list[Option]

    @classmethod
    def stored(cls, request: Request) -> Self:
        return cls(request, list(request.competitors.all()), list(request.options.all()))
