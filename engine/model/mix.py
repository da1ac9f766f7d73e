"""Mix ranges: the shares of a request's spots by week, quarter, show, daypart, channel and length."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from operator import attrgetter, mul
from statistics import fmean
from typing import Any, Literal, NamedTuple

from engine.model.case import OTHERS, UNIT_SECONDS, Break, Case, MixBy, Range, Request, WeekBasis
from engine.model.cost_terms import SHOWS, WEEKS, GroupGoal

SLACK = 1.0  # in units, either side of a range, so that whole ads cost nothing for being whole
ANY_SHARE = Range(0.0, 1.0)

Group = int | str


class Mix(NamedTuple):
    """One way to group spots."""

    by: MixBy
    rates: GroupGoal  # it is charged at this term's rates
    key: Literal["week", "show", "seconds"]  # what of a spot decides its group
    group: Callable[[Case, Any], Any] = lambda _, key: key


MIXES: Mapping[MixBy, Mix] = {
    mix.by: mix
    for mix in (
        Mix("week", WEEKS, "week"),
        Mix("quarter", WEEKS, "week", Case.quarter_of),
        Mix("show", SHOWS, "show"),
        Mix("daypart", SHOWS, "show", lambda case, show: case.shows[show].daypart),
        Mix("channel", SHOWS, "show", lambda case, show: case.shows[show].channel),
        Mix("length", SHOWS, "seconds"),
    )
}


class Share(NamedTuple):
    """One group of a request's mix. `got` and `total` are weighted units."""

    range: Range
    got: float
    total: float

    @property
    def short(self) -> float:
        return max(self.range.least * self.total - SLACK - self.got, 0.0)

    @property
    def over(self) -> float:
        return max(self.got - self.range.most * self.total - SLACK, 0.0)


def ranges_of(request: Request) -> Iterator[tuple[Mix, WeekBasis, Mapping[Group, Range]]]:
    """Each mix that the request has. Each of its `lengths` is an exact share, unless its mix names that length."""
    for by, mix in MIXES.items() if request.mix or request.lengths else ():
        ranges = request.mix.get(by, {})
        if by == "length":
            ranges = {**{seconds: Range(share, share) for seconds, share in request.lengths.items()}, **ranges}
        if ranges:
            yield mix, "ads" if by == "length" else request.mix_basis.get(by, "ads"), ranges


def mixes_in(requests: Iterable[Request]) -> list[Mix]:
    """Those that any of the requests has."""
    used = {mix.by for request in requests for mix, _, _ in ranges_of(request)}
    return [mix for by, mix in MIXES.items() if by in used]


def range_of(ranges: Mapping[Group, Range], group: Group) -> Range:
    return ranges.get(group) or ranges.get(OTHERS, ANY_SHARE)


class Mixes:
    """What mixes need to know of a whole case: the groups, and the average break."""

    def __init__(self, case: Case, worths: Callable[[WeekBasis, str], list[float]] | None = None) -> None:
        """`worths` stands in for the breaks of a case that is held without them: the `worth` of each that has one."""
        self._breaks, self._worths = case.breaks, worths or self._worths_in_case
        self.group: Callable[[MixBy, Group], Group] = cache(lambda by, key: MIXES[by].group(case, key))
        self.average: Callable[[WeekBasis, str], float] = cache(self._average)

    def _average(self, basis: WeekBasis, demographic: str) -> float:
        """A spot weighs its units times its break's `worth`, divided by this."""
        return 1.0 if basis == "ads" else fmean(self._worths(basis, demographic) or [0.0]) or 1.0

    def _worths_in_case(self, basis: WeekBasis, demographic: str) -> list[float]:
        breaks = [slot for slot in self._breaks if basis != "audience" or demographic in slot.audience]
        return worth(breaks, basis, demographic)

    def shares(
        self, request: Request, breaks: Sequence[Break], seconds: Sequence[int]
    ) -> dict[MixBy, dict[Group, Share]]:
        """For each mix, the groups that are named or hold a spot. Give each paid spot's break and seconds."""

        @cache
        def weights(field: str, basis: WeekBasis) -> dict[Group, float]:
            sums, keys = defaultdict[Group, float](float), map(attrgetter(f"place.{field}"), breaks)
            each = map(mul, seconds, worth(breaks, basis, request.demographic))
            for key, weight in zip(seconds if field == "seconds" else keys, each, strict=True):
                sums[key] += weight
            return sums

        found: dict[MixBy, dict[Group, Share]] = {}
        for mix, basis, ranges in ranges_of(request):
            got = defaultdict[Group, float](float)
            scale = UNIT_SECONDS * self.average(basis, request.demographic)
            for key, weight in weights(mix.key, basis).items():
                got[self.group(mix.by, key)] += weight / scale
            total, groups = sum(got.values()), sorted((ranges.keys() - {OTHERS}) | got.keys())
            found[mix.by] = {group: Share(range_of(ranges, group), got[group], total) for group in groups}
        return found


def worth(breaks: Sequence[Break], basis: WeekBasis, demographic: str) -> list[float]:
    """What a unit in each break adds on this basis."""
    if basis == "audience":
        return [slot.audience[demographic][0] for slot in breaks]
    return [slot.price for slot in breaks] if basis == "spend" else [1.0] * len(breaks)
