"""Warns of goals that the inventory could not meet even if no other client wanted it."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from django.db.models import Count

from engine import case as engine
from inventory.models import Break, Season, Show
from requests_app.cases import to_case_request
from requests_app.models import Request
from requests_app.numbers import brief, counted

_ROUNDING = 0.02


class GoalWarning(NamedTuple):
    field: str  # the form's
    text: str


def goal_warnings(request: Request, shows: Sequence[Show]) -> list[GoalWarning]:
    """A goal in a closed week or show is not among them: that is an error, which the form reports."""
    wanted = to_case_request(request, shows)
    if not wanted.demographic or not shows:
        return []
    lengths = sorted(wanted.ads or map(int, request.length_percents)) or [engine.UNIT_SECONDS]
    places = _places(request.season, wanted, lengths[0])
    if not places:
        text = f"No open break has an estimate for {wanted.demographic} and room for {lengths[0]} seconds."
        return [GoalWarning("demographic", text)]
    warnings = list(_order_warnings(request, wanted, places))
    by_week: Counter[int] = Counter()
    by_show: Counter[str] = Counter()
    for (name, week, _), count in places.items():
        by_week[week] += count
        by_show[name] += count

    def check(field: str, label: str, goal: float, breaks: int) -> None:
        room = _most_units(wanted.ads or {lengths[-1]: breaks}, breaks)
        if goal > room + _ROUNDING:
            noun = request.unit_noun
            capped = f", at {wanted.max_per_airing} per airing" if wanted.max_per_airing else ""
            holds = "" if room == breaks else f", enough for {counted(room, noun)}"
            has = f"only {counted(breaks, 'break')} for this request{capped}{holds}" if breaks else "no open breaks"
            warnings.append(GoalWarning(field, f"{label}: {counted(goal, noun)} wanted, but it has {has}."))

    open_weeks = request.open_weeks
    for week, goal in wanted.week_goals.items():
        # Weighted by audience or spend, a few strong ads may do the work of many.
        if week in open_weeks and (wanted.week_basis == "ads" or not by_week[week]):
            check(f"week_{week}", f"Week {week}", goal, by_week[week])
    for show in shows:
        if show.name in wanted.show_goals and show.name not in wanted.barred_shows:
            check(f"show_{show.pk}", show.name, wanted.show_goals[show.name], by_show[show.name])
    return warnings


def _order_warnings(
    request: Request, wanted: engine.Request, places: Mapping[tuple[str, int, int], int]
) -> Iterator[GoalWarning]:
    room = sum(places.values())
    if request.ad_count > room:
        text = f"{counted(request.ad_count, 'ad')} ordered, but these terms leave only {counted(room, 'break')}."
        yield GoalWarning("ad_count", text)
    elif len(wanted.ads) > 1:
        longest = max(wanted.ads)
        fitting = sum(_places(request.season, wanted, longest).values())
        if wanted.ads[longest] > fitting:
            ads = counted(wanted.ads[longest], "ad")
            yield GoalWarning("ad_count", f"{ads} of {longest} seconds ordered, but {brief(fitting)} would fit.")


def _places(season: Season, wanted: engine.Request, seconds: int) -> dict[tuple[str, int, int], int]:
    """For each airing that is open to the request, how many ads of this length it could take."""
    breaks = Break.objects.filter(
        airing__show__season=season, aired=False, seconds__gte=seconds, audience__has_key=wanted.demographic
    )
    airings = breaks.values_list("airing__show__name", "airing__week", "airing__day").annotate(count=Count("id"))
    return {
        (show, week, day): min(count, wanted.max_per_airing or count)
        for show, week, day, count in airings
        if wanted.runs_on(engine.Place(show, week, day, 1)) and show not in wanted.barred_shows
    }


def _most_units(ads: Mapping[int, int], breaks: int) -> float:
    """The units in so many breaks if each took one of the longest ads left."""
    seconds = 0
    for length in sorted(ads, reverse=True):
        taken = min(ads[length], breaks)
        seconds, breaks = seconds + taken * length, breaks - taken
    # More breaks than ads is no limit of the inventory's.
    return (seconds + breaks * max(ads)) / engine.UNIT_SECONDS
