"""The demo network's schedule. Every show and figure is invented."""

import math
from datetime import date, time, timedelta
from typing import NamedTuple

from django.utils import timezone

from accounts.models import User
from inventory.models import Daypart, Season, Show
from inventory.overrides import set_week_audiences
from inventory.rate_card import ShowRates, set_rates
from inventory.seasons import save_season
from inventory.shows import save_show

NOTE = "Demo season: every show, client, audience and price here is invented."
DEMOGRAPHICS = ("A18-49", "A25-54", "W25-54", "M18-34")
# Each demographic's audience as a share of A18-49.
SKEWS = {
    "broad": (1, 1.2, 0.68, 0.22),
    "women": (1, 1.25, 0.88, 0.13),
    "young": (1, 1.02, 0.5, 0.36),
    "older": (1, 1.45, 0.8, 0.12),
    "sport": (1, 1.1, 0.36, 0.38),
}
ALL_YEAR = tuple(range(1, 53))
WEEKDAYS = (1, 2, 3, 4, 5)
PRICE_BY_WEEK = dict.fromkeys(range(10, 14), 1.2) | dict.fromkeys(range(42, 50), 0.85)  # holidays, then summer


class Listing(NamedTuple):
    name: str
    days: tuple[int, ...]
    start: time
    viewers: int  # A18-49, in thousands
    uncertainty: float
    skew: str
    cpm: float
    daypart: Daypart = Daypart.PRIME
    weeks: tuple[int, ...] = ALL_YEAR
    breaks: int = 3
    seconds: int = 120


def _without(*weeks: int) -> tuple[int, ...]:
    return tuple(week for week in ALL_YEAR if week not in weeks)


# The first fourteen stand for the fourteen shows of the paper's Figure 1.
LISTINGS = (
    Listing("Harbor Lights", (1,), time(20), 1650, 0.09, "women", 31),
    Listing("Cold Ledger", (1,), time(21), 1280, 0.11, "older", 29),
    Listing("The Long Table", (2,), time(20), 980, 0.10, "women", 26, seconds=90),
    Listing("Precinct Nine", (2,), time(21), 1900, 0.08, "broad", 34),
    Listing("Second Helpings", (3,), time(20), 1120, 0.12, "young", 28, weeks=_without(15, 16)),
    Listing("Saltmarsh", (3,), time(21), 860, 0.24, "broad", 25, weeks=tuple(range(1, 37))),
    Listing("Center Stage Live", (4,), time(20), 2350, 0.13, "young", 38, breaks=4),
    Listing("Ward Eleven", (4,), time(21, 30), 1540, 0.09, "women", 31),
    Listing("Beat the Vault", (5,), time(20), 900, 0.08, "older", 23, seconds=90),
    Listing("Outer Signal", (5,), time(21), 720, 0.26, "young", 25, weeks=tuple(range(18, 53))),
    Listing("Saturday Picture House", (6,), time(20), 780, 0.16, "broad", 22, breaks=4, seconds=90),
    Listing("Wild Meridian", (7,), time(19), 840, 0.10, "older", 24, seconds=90),
    Listing("The Tollivers", (7,), time(20), 2050, 0.09, "broad", 36),
    Listing("Crown & Copper", (7,), time(21), 1420, 0.14, "women", 32, weeks=_without(15, 16, 21)),
    Listing("First Light", WEEKDAYS, time(7), 380, 0.07, "older", 17, Daypart.MORNING, breaks=1),
    Listing("The Evening Report", WEEKDAYS, time(18, 30), 620, 0.06, "older", 21, Daypart.EARLY_FRINGE, breaks=1),
    Listing("Up Too Late", WEEKDAYS, time(23, 30), 410, 0.12, "young", 22, Daypart.LATE, breaks=1, seconds=90),
    Listing("Sunday Kickoff", (7,), time(16), 2900, 0.15, "sport", 42, Daypart.SPORTS, tuple(range(1, 21)), breaks=5),
)


def create_season(manager: User) -> Season:
    first_monday = _coming_september()
    name = f"Upfront {first_monday.year}–{(first_monday.year + 1) % 100:02}"
    season = Season(name=name, first_monday=first_monday, weeks=52, currency="USD", note=NOTE)
    save_season(season, user=manager, new_demographics=DEMOGRAPHICS)
    shows = [add_show(season, listing, manager) for listing in LISTINGS]
    for field in ("price", "premium"):
        rates = {show: _seasonal_rates(getattr(show, field), show.weeks) for show in shows if getattr(show, field)}
        set_rates(season, field, rates, user=manager)
    return season


def _coming_september() -> date:
    """A Monday in mid-September that is far enough off for options still to be open."""
    earliest = timezone.localdate() + timedelta(days=45)
    start = date(earliest.year + (earliest > date(earliest.year, 9, 13)), 9, 13)
    return start + timedelta(days=-start.weekday() % 7)


def add_show(season: Season, listing: Listing, manager: User) -> Show:
    price = round(listing.viewers * listing.cpm, -2)
    show = Show(
        season=season,
        name=listing.name,
        daypart=listing.daypart,
        start_time=listing.start,
        days=list(listing.days),
        weeks=list(listing.weeks),
        breaks_per_airing=listing.breaks,
        break_seconds=listing.seconds,
        price=price,
        premium=round(price * 0.12, -2) if listing.viewers > 1600 else 0,
    )
    means = dict(zip(season.demographics.all(), SKEWS[listing.skew], strict=True))

    def estimate(share: float) -> tuple[float, float]:
        mean = round(listing.viewers * 1000 * share, -3)
        return mean, round(mean * listing.uncertainty, -2)

    save_show(show, user=manager, audiences={demographic: estimate(share) for demographic, share in means.items()})
    weeks = {
        (week, demographic): estimate(share * level)
        for week, level in unusual_weeks(listing).items()
        for demographic, share in means.items()
    }
    set_week_audiences(show, weeks, user=manager)
    return show


def unusual_weeks(listing: Listing) -> dict[int, float]:
    """Viewing sags in summer, and a weekly show peaks at its premiere, in the sweeps and at its finale."""
    levels = {week: 1 - 0.22 * math.sin(math.pi * (week - 39) / 13) for week in range(40, 52)}
    if len(listing.days) == 1:
        levels |= {listing.weeks[0]: 1.25, 9: 1.12, 22: 1.1, min(listing.weeks[-1], 36): 1.2}
    return {week: level for week, level in levels.items() if week in listing.weeks}


def _seasonal_rates(usual: float, weeks: list[int]) -> ShowRates:
    return ShowRates(usual, {week: round(usual * level, -2) for week, level in PRICE_BY_WEEK.items() if week in weeks})
