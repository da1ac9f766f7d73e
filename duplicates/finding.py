"""Which stored names are one name, or nearly so. Case files and older versions can store such names."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple

from django.db.models import Model, QuerySet
from django.urls import reverse

from accounts.models import User
from audiences.models import RatingSeries
from inventory.models import Demographic, Season, Show
from requests_app.names import KINDS, Spelling, spellings
from sheets.cells import name_key
from sheets.demographics import demographic_key
from spelling.names import duplicates
from spelling.near import near_pairs

MERGEABLE: dict[str, type[Model]] = {**KINDS, "demographics": Demographic, "ratings": RatingSeries}
# Two shows have two schedules, and two users two passwords, so one of them is renamed on this page instead.
RENAMED_AT = {Show: "inventory:edit_show", Season: "inventory:edit_season", User: "accounts:edit_user"}


class Pair(NamedTuple):
    model: type[Model]
    older: Spelling
    newer: Spelling
    season: str = ""  # of a show or a demographic

    @property
    def noun(self) -> str:
        return str(self.model._meta.verbose_name)

    @property
    def can_merge(self) -> bool:
        return self.model not in RENAMED_AT

    @property
    def url(self) -> str:
        if not self.can_merge:
            return reverse(RENAMED_AT[self.model], args=[self.newer.pk])
        kind = next(kind for kind, model in MERGEABLE.items() if model is self.model)
        return reverse("duplicates:merge", query={"kind": kind, "one": self.older.pk, "other": self.newer.pk})


def same_names(*, of_users: bool) -> list[Pair]:
    """Each later spelling of a name, with the first. Categories come first, as they keep competitors apart."""
    found = []
    for model in (*reversed(KINDS.values()), Season):
        found += _pairs(model, duplicates(spellings(model.objects.all())))
    for in_season, key in ((Demographic, demographic_key), (Show, name_key)):
        for season, names in _by_season(in_season.objects.all()):
            found += _pairs(in_season, duplicates(names, key), season)
    found += _waiting_series()
    return found + (_pairs(User, duplicates(spellings(User.objects.all(), "username"))) if of_users else [])


def similar_names() -> list[Pair]:
    kinds = reversed(KINDS.values())
    return [Pair(model, *pair) for model in kinds for pair in near_pairs(spellings(model.objects.all()))]


def _pairs(model: type[Model], groups: list[list[Spelling]], season: str = "") -> list[Pair]:
    return [Pair(model, first, later, season) for first, *rest in groups for later in rest]


def _by_season(rows: QuerySet[Any]) -> Iterator[tuple[str, list[Spelling]]]:
    listed = rows.order_by("-season_id", "pk").values_list("season__name", "pk", "name")
    for season, own in groupby(listed, lambda row: row[0]):
        yield season, [Spelling(*row[1:]) for row in own]


def _waiting_series() -> Iterator[Pair]:
    """An upgrade has put a tab and its id in the key of a series whose name another has. No show uses it meanwhile."""
    for waiting in RatingSeries.objects.filter(show_key__contains="\t").order_by("pk"):
        same = RatingSeries.objects.filter(show_key=name_key(waiting.show), demographic_key=waiting.demographic_key)
        if in_use := same.first():
            yield Pair(RatingSeries, Spelling(in_use.pk, str(in_use)), Spelling(waiting.pk, str(waiting)))
