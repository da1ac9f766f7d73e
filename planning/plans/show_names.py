"""A plan knows its shows by name, and a show may have been renamed between two plans."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from engine.analysis.snapshot import Snapshot
from engine.case import Spot
from planning.models import FrozenCase, Plan
from planning.plans.snapshots import snapshot_of


def show_names(case_id: int) -> dict[int, str]:
    """By show id, as they were when the case was frozen."""
    shows = FrozenCase.objects.values_list("sources", flat=True).get(pk=case_id)["shows"]
    return {int(pk): show["name"] for pk, show in shows.items()}


def named_today(plan: Plan, spots: Iterable[Spot]) -> list[Spot]:
    """The plan's spots, with their shows called what they are in the season now."""
    then = show_names(plan.case_id)
    renamed = {then[pk]: name for pk, name in plan.season.shows.values_list("pk", "name") if then.get(pk, name) != name}
    return [
        spot._replace(place=spot.place._replace(show=renamed[spot.place.show])) if spot.place.show in renamed else spot
        for spot in spots
    ]


def snapshot_named_today(plan: Plan) -> Snapshot:
    return _snapshot_named(plan, dict(plan.season.shows.values_list("pk", "name")))


def snapshot_named_as(plan: Plan, case_id: int) -> Snapshot:
    """The plan, with its shows called what they are in another case of the season."""
    return _snapshot_named(plan, show_names(case_id))


def _snapshot_named(plan: Plan, names: Mapping[int, str]) -> Snapshot:
    snapshot, renamed = snapshot_of(plan), _renamed(show_names(plan.case_id), names)
    return replace(snapshot, shows=[renamed.get(show, show) for show in snapshot.shows])


def _renamed(own: Mapping[int, str], other: Mapping[int, str]) -> dict[str, str]:
    renamed = {name: other[pk] for pk, name in own.items() if pk in other}
    # A show that the other case lacks may have lost its name to one that both have.
    taken = set(renamed.values())
    return renamed | {name: f"{name} (another show)" for pk, name in own.items() if pk not in other and name in taken}
