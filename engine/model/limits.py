"""The largest case that is planned, and the longest search. docs/limits.md states these.

They are checked where a case comes in, never where a stored one is read: a plan stays readable whatever they become.
"""

from collections.abc import Iterator, Set
from math import ceil
from typing import NamedTuple

from engine.model.case import OTHERS, UNIT_SECONDS, Case
from engine.model.mix import Mixes, mixes_in
from engine.support.wording import shown

LONGEST_TIME_LIMIT = 12 * 3600

MOST_SECONDS = 86_400  # of a break or an ad
MOST_WEEKS = 9_999
MOST_FILE_BYTES = 200_000_000  # of a case or a plan
MOST_BREAKS = 250_000
MOST_REQUESTS = 10_000
MOST_ADS = 1_000_000
MOST_CONFLICTS = 200_000
MOST_ADS_OF_A_REQUEST = 100_000
MOST_LENGTHS_OF_A_REQUEST = 100
MOST_UNITS_OF_A_TARGET = 10**12  # of a deal with `lengths`, in average breaks
MOST_QUARTERS = 500
MOST_SCATTER_STEPS = 50

# The search keeps a table of each of these shapes, so a small file can ask for a great deal of memory.
MOST_ORDERS_BY_BREAKS = 2_000_000_000  # bits: where each request's ads of one length may go
MOST_REQUESTS_BY_AIRINGS = 150_000_000  # the risk and the ads in each airing
MOST_REQUESTS_BY_GOALS = 5_000_000  # a goal or a range for each week, show and other group
MOST_DEMOGRAPHICS_BY_BREAKS = 5_000_000  # the audiences
MOST_BREAKS_BY_ADS = 50_000_000  # the ads in each break


class Size(NamedTuple):
    what: str
    number: int
    most: int

    def __str__(self) -> str:
        return f"the case has {self.number:,} {self.what}, and the limit is {self.most:,}"


def why_too_large(case: Case) -> str | None:
    """The first limit that the case is past, as a clause that names it."""
    return next((str(size) for size in sizes(case) if size.number > size.most), None)


def ads_asked(case: Case) -> dict[str, int]:
    """By request. For a deal with `lengths`, those that its target takes in average breaks, and at most one a break."""
    ads, units = {request.id: sum(request.ads.values()) for request in case.requests}, _open_units(case)
    for request in case.requests:
        if request.lengths:
            per_unit = sum(share * UNIT_SECONDS / seconds for seconds, share in request.lengths.items())
            ads[request.id] = ceil(min(units[request.id] * per_unit, len(case.breaks)))
    return ads


def _open_units(case: Case) -> dict[str, float]:
    average = Mixes(case).average
    return {r.id: (r.target or 0) / average("audience", r.demographic) for r in case.requests if r.lengths}


def sizes(case: Case) -> Iterator[Size]:
    breaks, requests = case.breaks, case.requests
    yield Size("breaks", len(breaks), MOST_BREAKS)
    yield Size("requests", len(requests), MOST_REQUESTS)
    yield Size("pairs of competitors", len(case.conflicts), MOST_CONFLICTS)
    yield Size("quarters", len(case.quarters), MOST_QUARTERS)
    steps = max(map(len, [case.scatter, *(slot.scatter or () for slot in breaks)]))
    yield Size("steps in a scatter curve", steps, MOST_SCATTER_STEPS)
    if not requests:
        return
    ads, varied = ads_asked(case), {request.id: len(request.lengths or request.ads) for request in requests}
    largest, most_varied = max(ads, key=ads.__getitem__), max(varied, key=varied.__getitem__)
    yield Size(f"ads in request {shown(largest)}", ads[largest], MOST_ADS_OF_A_REQUEST)
    yield Size(f"lengths in request {shown(most_varied)}", varied[most_varied], MOST_LENGTHS_OF_A_REQUEST)
    for name, units in _open_units(case).items():
        what = f"units of an average break in the target of request {shown(name)}"
        yield Size(what, ceil(min(units, 1e18)), MOST_UNITS_OF_A_TARGET)
    make_goods = sum(pin.make_good for request in requests for pin in request.pinned)
    yield Size("ads", sum(ads.values()) + make_goods, MOST_ADS)

    lengths = [seconds for request in requests for seconds in request.lengths or request.ads]
    yield _table(len(lengths), "requests' lengths", len(breaks), "breaks", MOST_ORDERS_BY_BREAKS)
    airings = {slot.place.airing for slot in breaks}
    yield _table(len(requests), "requests", len(airings), "airings", MOST_REQUESTS_BY_AIRINGS)
    shows = {show for show, _, _ in airings}.union(*(request.show_goals for request in requests))
    weeks = {week for _, week, _ in airings}.union(*(request.week_goals for request in requests))
    groups: dict[str, Set[object]] = {"show": shows, "week": weeks}
    keys: dict[str, Set[object]] = {"show": {show for show, _, _ in airings}, "week": weeks, "seconds": set(lengths)}
    for mix in mixes_in(requests):
        named = set().union(*(request.mix.get(mix.by, ()) for request in requests)) - {OTHERS}
        groups[mix.by] = {*groups.get(mix.by, ()), *named, *(mix.group(case, key) for key in keys[mix.key])}
    what = "shows and weeks" if len(groups) == 2 else "shows, weeks and other groups"
    yield _table(len(requests), "requests", sum(map(len, groups.values())), what, MOST_REQUESTS_BY_GOALS)
    demographics = {request.demographic for request in requests}.union(*(slot.audience for slot in breaks))
    yield _table(len(demographics), "demographics", len(breaks), "breaks", MOST_DEMOGRAPHICS_BY_BREAKS)
    most_ads = min(len(requests), max((slot.seconds for slot in breaks), default=0) // min(lengths, default=1))
    yield _table(len(breaks), "breaks", most_ads, "ads that the longest could hold", MOST_BREAKS_BY_ADS)


def _table(rows: int, of_rows: str, columns: int, of_columns: str, most: int) -> Size:
    return Size(f"pairs of its {rows:,} {of_rows} and {columns:,} {of_columns}", rows * columns, most)
