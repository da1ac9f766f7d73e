"""A case: the breaks on sale, the clients' requests and the penalty rates."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from statistics import NormalDist
from typing import Literal, NamedTuple

UNIT_SECONDS = 30
_NO_DAYS, _ALL_DAYS = range(0), range(1, 8)

WeekBasis = Literal["ads", "audience", "spend"]
Objective = Literal["penalties", "profit"]
MixBy = Literal["week", "quarter", "show", "daypart", "channel", "length"]

OTHERS = "*"  # in a mix: every group that is not named


class Place(NamedTuple):
    """Names one break. Day 1 is Monday."""

    show: str
    week: int
    day: int
    number: int

    @property
    def airing(self) -> tuple[str, int, int]:
        return self.show, self.week, self.day

    def __str__(self) -> str:
        return f'"{self.show}", week {self.week}, day {self.day}, break {self.number}'


class Estimate(NamedTuple):
    """The audience of one break in one demographic, in viewers."""

    mean: float
    sd: float


class Spot(NamedTuple):
    """One of a request's ads, placed in a break."""

    request: str
    place: Place
    seconds: int
    make_good: bool = False


class Show(NamedTuple):
    """The groups that a show belongs to."""

    channel: str | None = None
    daypart: str | None = None


class Range(NamedTuple):
    """The least and the most share of a request's spots that a group should hold."""

    least: float
    most: float


class ScatterStep(NamedTuple):
    """A share of a break's seconds, and the multiple of its price and premium that they fetch if left unsold."""

    share: float
    multiple: float


ScatterCurve = tuple[ScatterStep, ...]  # unsold seconds fill the steps in order, and the multiples never rise


@dataclass(frozen=True, slots=True, kw_only=True)
class Rates:
    """The penalty rates. `cost_terms` says what each one is charged for."""

    audience_short: float
    audience_over: float
    week_short: float
    week_over: float
    show_short: float
    show_over: float
    budget_short: float = 0.0
    budget_over: float = 1.0
    premium: float = 0.0

    @property
    def usual_move_cost(self) -> float:
        """What a move must save when planning again: a fifth of the dearest miss of a week or show by one unit."""
        return max(self.week_short, self.week_over, self.show_short, self.show_over) / 5 or 1.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Risk:
    """Each level's share of the forecast variance. The shares sum to 1."""

    season: float = 0.0
    show: float = 0.0
    airing: float = 0.0
    break_: float = 0.0


PAPER_RISK = Risk(season=1.0)


@dataclass(frozen=True, slots=True, kw_only=True)
class Break:
    """One commercial break. Price and premium are per unit."""

    place: Place
    seconds: int
    audience: Mapping[str, Estimate]
    price: float = 0.0
    premium: float = 0.0
    aired: bool = False
    reserved: int = 0  # seconds that only make-goods may take
    scatter: ScatterCurve | None = None  # replaces the case's


@dataclass(frozen=True, slots=True, kw_only=True)
class Request:
    """What one client asks for. `None` means no limit or no goal."""

    id: str
    demographic: str
    ads: Mapping[int, int] = field(default_factory=dict)  # length in seconds -> how many; empty with `lengths`
    target: float | None = None
    service_level: float | None = None
    weeks: frozenset[int] | None = None
    first_day: tuple[int, int] | None = None  # (week, day), inclusive
    last_day: tuple[int, int] | None = None
    week_goals: Mapping[int, float] = field(default_factory=dict)
    week_basis: WeekBasis = "ads"
    show_goals: Mapping[str, float] = field(default_factory=dict)
    barred_shows: frozenset[str] = frozenset()
    max_per_airing: int | None = None
    category: str | None = None
    budget: float | None = None
    penalties: Mapping[str, float] = field(default_factory=dict)  # replace the case's rates, one by one
    pinned: tuple[Spot, ...] = ()
    price: float | None = None  # agreed for the whole deal; without it, the request pays the rate card
    lengths: Mapping[int, float] = field(default_factory=dict)  # seconds -> share of units; the planner picks how many
    least_share: float = 1.0  # the least part of the target that the client would sign
    optional: bool = False  # the planner may decline it
    package: str | None = None  # the deals of one package are taken or declined together
    committed: bool = False  # its price and guarantee do not depend on the plan
    mix: Mapping[MixBy, Mapping[int | str, Range]] = field(default_factory=dict)  # weeks and lengths are numbers
    mix_basis: Mapping[MixBy, WeekBasis] = field(default_factory=dict)  # a mix that is not here is on "ads"

    @property
    def least_target(self) -> float | None:
        """The audience below which it falls short."""
        return None if self.target is None else self.least_share * self.target

    @property
    def ad_lengths(self) -> tuple[int, ...]:
        """In seconds, whether it orders a number of ads or leaves that open."""
        return tuple(self.lengths or (seconds for seconds, count in self.ads.items() if count))

    @property
    def ordered_seconds(self) -> int:
        return sum(seconds * count for seconds, count in self.ads.items())

    @property
    def ordered_units(self) -> float:
        return self.ordered_seconds / UNIT_SECONDS

    @property
    def z(self) -> float:
        """How many deviations the safe audience lies below the expected one."""
        return 0.0 if self.service_level is None else NormalDist().inv_cdf(self.service_level)

    def days_in(self, week: int) -> range:
        """Its flight: the days of this week on which it may air."""
        if self.weeks is not None and week not in self.weeks:
            return _NO_DAYS
        days = _ALL_DAYS
        if self.first_day and week <= self.first_day[0]:
            days = range(self.first_day[1], 8) if week == self.first_day[0] else _NO_DAYS
        if self.last_day and week >= self.last_day[0] and days:
            days = range(days.start, self.last_day[1] + 1) if week == self.last_day[0] else _NO_DAYS
        return days

    def runs_on(self, place: Place) -> bool:
        return place.day in self.days_in(place.week)

    def runs_in(self, week: int) -> bool:
        return bool(self.days_in(week))

    def may_use(self, slot: Break) -> bool:
        """Whether a new spot may go in the break, leaving aside what it holds. See `rules.BreakIndex` for many."""
        return (
            not slot.aired
            and self.demographic in slot.audience
            and slot.place.show not in self.barred_shows
            and self.runs_on(slot.place)
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class Case:
    """Everything that a plan is made from."""

    penalties: Rates
    breaks: tuple[Break, ...]
    requests: tuple[Request, ...]
    name: str = ""
    risk: Risk = PAPER_RISK
    conflicts: tuple[tuple[str, str], ...] = ()
    objective: Objective = "penalties"
    shows: Mapping[str, Show] = field(default_factory=dict)
    quarters: Mapping[str, tuple[int, int]] = field(default_factory=dict)  # first and last week
    scatter: ScatterCurve = ()

    @property
    def seeks_profit(self) -> bool:
        return self.objective == "profit"

    def rates_for(self, request: Request) -> Rates:
        """Under profit an excess audience and premium inventory cost nothing, as the worth of airtime prices them."""
        rates = replace(self.penalties, **request.penalties)
        return replace(rates, audience_over=0.0, premium=0.0) if self.seeks_profit else rates

    def scatter_for(self, slot: Break) -> ScatterCurve:
        """What the break's unsold seconds fetch. Nothing, once it has aired."""
        return () if slot.aired else self.scatter if slot.scatter is None else slot.scatter

    def quarter_of(self, week: int) -> str | None:
        return next((name for name, (first, last) in self.quarters.items() if first <= week <= last), None)

    def packages(self) -> dict[str, list[Request]]:
        packages: dict[str, list[Request]] = {}
        for request in self.requests:
            if request.package is not None:
                packages.setdefault(request.package, []).append(request)
        return packages

    def listed_rivals(self) -> dict[str, set[str]]:
        """For each request, those it is paired with. Requests of one category compete as well."""
        rivals: dict[str, set[str]] = {request.id: set() for request in self.requests}
        for first, second in self.conflicts:
            rivals[first].add(second)
            rivals[second].add(first)
        return rivals
