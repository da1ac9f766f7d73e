"""Suggests how many ads a deal needs, before any plan for it exists."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from itertools import compress
from math import sqrt
from typing import NamedTuple

from engine.model.case import UNIT_SECONDS, Break, Request, Risk
from engine.model.limits import MOST_ADS_OF_A_REQUEST
from engine.model.rules import BreakIndex
from engine.model.variance import LEVELS, variance


class Suggestion(NamedTuple):
    """The ads to order, and what an average plan of them would reach and cost."""

    ads: dict[int, int]  # length in seconds -> how many
    safe_audience: float
    price: float


class _Show(NamedTuple):
    """An average unit of one show, over the breaks that the request would use."""

    weight: float  # its part in a plan that has no show goals
    mean: float
    sd: float
    price: float
    airings: int


def suggest_ads(
    request: Request, breaks: Iterable[Break], risk: Risk, mix: Mapping[int, float], *, scale_show_goals: bool = True
) -> Suggestion | None:
    """The fewest ads that meet the target at the service level or, with no target, the most that the budget buys.

    `mix` is each length's share of the ads. The request's goals are those for its own `ads`, and scale with
    the number suggested; show goals stay as they are if `scale_show_goals` is off. The ads are taken to follow
    the goals and otherwise to fall evenly on the breaks, which leaves the search room on both sides.
    None means that no number of ads would do.
    """
    mix = {seconds: share for seconds, share in mix.items() if share > 0}
    shows = _average_shows(request, [slot for slot in breaks if mix and slot.seconds >= min(mix)])
    if not shows:
        return None

    def outcome(count: int) -> Suggestion:
        ads = split_ads(count, mix)
        units = sum(seconds * number for seconds, number in ads.items()) / UNIT_SECONDS
        scale = units / request.ordered_units if scale_show_goals and request.ordered_units else 1.0
        goals = {show: goal * scale for show, goal in request.show_goals.items() if show in shows}
        by_show = _share_out(units, goals, shows)
        ad_units = sum(number * (seconds / UNIT_SECONDS) ** 2 for seconds, number in ads.items()) / units
        expected = sum(by_show[name] * show.mean for name, show in shows.items())
        price = sum(by_show[name] * show.price for name, show in shows.items())
        return Suggestion(ads, expected - request.z * _spread(by_show, shows, ad_units, risk), price)

    counts = range(1, MOST_ADS_OF_A_REQUEST + 1)
    if target := request.target:
        count = 1 + bisect_left(counts, True, key=lambda count: outcome(count).safe_audience >= target * (1 - 1e-9))
    elif budget := request.budget:
        count = bisect_left(counts, True, key=lambda count: outcome(count).price > budget * (1 + 1e-9))
    else:
        return None
    return outcome(count) if 0 < count < MOST_ADS_OF_A_REQUEST else None


def split_ads(count: int, mix: Mapping[int, float]) -> dict[int, int]:
    """`count` ads in the proportions of `mix`, by largest remainder."""
    total = sum(mix.values())
    ads = {seconds: int(count * share / total) for seconds, share in mix.items()}
    by_remainder = sorted(mix, key=lambda seconds: ads[seconds] - count * mix[seconds] / total)
    for seconds in by_remainder[: count - sum(ads.values())]:
        ads[seconds] += 1
    return {seconds: number for seconds, number in ads.items() if number}


def _average_shows(request: Request, breaks: list[Break]) -> dict[str, _Show]:
    usable = list(compress(breaks, BreakIndex.of(breaks).eligible(request).tolist()))
    in_week = Counter(slot.place.week for slot in usable)
    spare_breaks = sum(count for week, count in in_week.items() if week not in request.week_goals)
    spare_units = max(request.ordered_units - sum(request.week_goals.values()), 0.0)
    # A break's weight is the units that it can expect. None is quite 0, in case the goals leave nothing else.
    weight = {
        week: 1e-12 + (request.week_goals[week] / count if week in request.week_goals else spare_units / spare_breaks)
        for week, count in in_week.items()
    }
    by_show: defaultdict[str, list[Break]] = defaultdict(list)
    for slot in usable:
        by_show[slot.place.show].append(slot)
    shows = {}
    for name, slots in by_show.items():
        rows = [(weight[slot.place.week], (*slot.audience[request.demographic], slot.price)) for slot in slots]
        total = sum(share for share, _ in rows)
        mean, sd, price = (sum(share * values[column] for share, values in rows) / total for column in range(3))
        shows[name] = _Show(total, mean, sd, price, len({slot.place.airing for slot in slots}))
    return shows


def _share_out(units: float, goals: Mapping[str, float], shows: Mapping[str, _Show]) -> dict[str, float]:
    """Units by show: the goals first, and the rest over the shows that have none."""
    wanted = sum(goals.values())
    kept = min(1.0, units / wanted) if wanted else 0.0
    by_show = {name: goals.get(name, 0.0) * kept for name in shows}
    takers = [name for name in shows if name not in goals] or [name for name in shows if goals[name]] or list(shows)
    weight = sum(shows[name].weight for name in takers)
    for name in takers:
        by_show[name] += (units - wanted * kept) * shows[name].weight / weight
    return by_show


def _spread(by_show: Mapping[str, float], shows: Mapping[str, _Show], ad_units: float, risk: Risk) -> float:
    """The model's spread for ads that fall evenly. `ad_units` is the size of the ad that an average unit is in."""
    squares = dict.fromkeys(LEVELS, 0.0)
    squares["season"] = sum(units * shows[name].sd for name, units in by_show.items()) ** 2
    for name, units in by_show.items():
        in_break = min(ad_units, units)
        in_group = {"show": units, "airing": max(in_break, units / shows[name].airings), "break_": in_break}
        for level, together in in_group.items():
            squares[level] += shows[name].sd ** 2 * units * together
    return sqrt(variance(risk, squares.__getitem__))
