"""Warns of goals that the inventory could not meet even if no other client wanted it."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice, repeat
from operator import mul
from typing import NamedTuple

from engine import case as engine
from inventory import formats
from inventory.models import Break, Show
from requests_app.cases import season_risk, to_case_request
from requests_app.models import Request
from requests_app.wording import brief, counted

_ROUNDING = 0.02


class GoalWarning(NamedTuple):
    field: str  # the form's
    text: str


class _OpenBreak(NamedTuple):
    audience: float  # the most that a unit here adds to the safe audience
    price: float
    seconds: int


_Airings = Mapping[tuple[str, int, int], list[_OpenBreak]]


def goal_warnings(request: Request, shows: Sequence[Show]) -> list[GoalWarning]:
    """A goal in a closed week or show is not among them: that is an error, which the form reports."""
    wanted = to_case_request(request, shows)
    if not wanted.demographic or not shows:
        return []
    lengths = sorted(wanted.ads or map(int, request.length_percents)) or [engine.UNIT_SECONDS]
    airings = _open_airings(request, wanted, shows, lengths[0])
    if not airings:
        text = f"No open break has an estimate for {wanted.demographic} and room for {lengths[0]} seconds."
        return [GoalWarning("demographic", text)]
    by_week: Counter[int] = Counter()
    by_show: Counter[str] = Counter()
    for (name, week, _), breaks in airings.items():
        usable = len(breaks[: wanted.max_per_airing])
        by_week[week] += usable
        by_show[name] += usable

    def check(field: str, label: str, goal: float, breaks: int) -> Iterator[GoalWarning]:
        # More breaks than ads is no limit of the inventory's, so the order is padded.
        room = sum(islice(chain(_units_longest_first(wanted), repeat(lengths[-1] / engine.UNIT_SECONDS)), breaks))
        if goal > room + _ROUNDING:
            noun = request.unit_noun
            capped = f", at {wanted.max_per_airing} per airing" if wanted.max_per_airing else ""
            holds = "" if room == breaks else f", enough for {counted(room, noun)}"
            has = f"only {counted(breaks, 'break')} for this request{capped}{holds}" if breaks else "no open breaks"
            yield GoalWarning(field, f"{label}: {counted(goal, noun)} wanted, but it has {has}.")

    warnings = list(_order_warnings(wanted, airings)) or list(_money_warnings(request, wanted, airings))
    open_weeks = request.open_weeks
    for week, goal in wanted.week_goals.items():
        # Weighted by audience or spend, a few strong ads may do the work of many.
        if week in open_weeks and (wanted.week_basis == "ads" or not by_week[week]):
            warnings += check(f"week_{week}", f"Week {week}", goal, by_week[week])
    for show in shows:
        if show.name in wanted.show_goals and show.name not in wanted.barred_shows:
            warnings += check(f"show_{show.pk}", show.name, wanted.show_goals[show.name], by_show[show.name])
    return warnings


def _open_airings(request: Request, wanted: engine.Request, shows: Sequence[Show], seconds: int) -> _Airings:
    """The breaks that could take an ad of this length, by airing, the strongest first."""
    names = {show.pk: show.name for show in shows if show.name not in wanted.barred_shows}
    rows = Break.objects.filter(
        airing__show__in=names, airing__week__in=request.open_weeks, aired=False, seconds__gte=seconds
    ).values_list("airing__show", "airing__week", "airing__day", "audience", "price", "seconds")
    # The spread is never less than its season-wide part, which alone adds up ad by ad.
    caution = wanted.z * math.sqrt(season_risk(request.season).season)
    airings = defaultdict(list)
    for show, week, day, audience, price, room in rows:
        if estimate := audience.get(wanted.demographic):
            airings[names[show], week, day].append(_OpenBreak(estimate[0] - caution * estimate[1], price, room))
    return {
        airing: sorted(breaks, reverse=True)
        for airing, breaks in airings.items()
        if wanted.runs_on(engine.Place(*airing, 1))
    }


def _order_warnings(wanted: engine.Request, airings: _Airings) -> Iterator[GoalWarning]:
    """The first length, if any, from which on there are more ads than breaks that hold them."""
    for seconds in sorted(wanted.ads):
        ordered = sum(count for length, count in wanted.ads.items() if length >= seconds)
        fitting = (sum(slot.seconds >= seconds for slot in breaks) for breaks in airings.values())
        room = sum(min(count, wanted.max_per_airing or count) for count in fitting)
        if ordered > room:
            ads = counted(ordered, "ad") + ("" if seconds == min(wanted.ads) else f" of {seconds} seconds or more")
            yield GoalWarning("ad_count", f"{ads} ordered, but these terms leave only {counted(room, 'break')}.")
            return


def _money_warnings(request: Request, wanted: engine.Request, airings: _Airings) -> Iterator[GoalWarning]:
    if not request.ad_count:
        return
    ads = counted(request.ad_count, "ad")
    audiences = (slot.audience for breaks in airings.values() for slot in breaks[: wanted.max_per_airing])
    most = sum(map(mul, _units_longest_first(wanted), sorted(audiences, reverse=True)))
    if wanted.target and wanted.target > most + 0.5:
        viewers = brief(round(max(most, 0)))
        yield GoalWarning("target", f"Even in the best breaks, {ads} can promise at most {viewers} viewers.")
    prices = (slot.price for breaks in airings.values() for slot in breaks)
    least = sum(map(mul, _units_longest_first(wanted), sorted(prices)))
    if wanted.budget and wanted.budget < least - 0.5:
        price = formats.money(least, request.season.currency)
        yield GoalWarning("budget", f"Even in the cheapest breaks, {ads} cost {price}, which is over the budget.")


def _units_longest_first(wanted: engine.Request) -> Iterator[float]:
    for seconds in sorted(wanted.ads, reverse=True):
        yield from repeat(seconds / engine.UNIT_SECONDS, wanted.ads[seconds])
