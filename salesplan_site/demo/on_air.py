"""A second, smaller season that is half-way through its run, whenever the demo is first started."""

from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from accounts.models import User
from bookings.approval import approve
from delivery.make_goods import find_offer, settle
from delivery.models import Settlement
from delivery.pacing import pacings, update_totals
from inventory.models import Season
from inventory.overrides import set_week_audiences
from inventory.resolve import ShowValues
from inventory.seasons import save_season
from planning.models import Booking, Plan
from salesplan_site.demo import schedule
from salesplan_site.demo.deals import WITH_FIFTEENS, Deal

NOTE = "Demo season in mid-delivery: every show, client, rating and price here is invented."
WEEKS = tuple(range(1, 25))
THIS_WEEK = 13
SHOWS = (
    *("Harbor Lights", "Cold Ledger", "The Long Table", "Precinct Nine"),
    *("Saltmarsh", "Center Stage Live", "Ward Eleven", "The Tollivers"),
)
WEAK_SHOWS = {"Saltmarsh": 0.55, "Center Stage Live": 0.66}  # their ratings, as a share of their estimates
CASH_PER_VIEWER = 0.07  # above what a viewer sells for, so that make-goods can be the better choice

# fmt: off
DEALS = (
    Deal("Alderwick Motors", "Tern hatchback", "Cars", "A25-54", 96, WEEKS,
         show_percents={"Center Stage Live": 40, "Saltmarsh": 15}),
    Deal("Corvane", "Certified used", "Cars", "A25-54", 72, WEEKS, 90, barred=["Saltmarsh", "Center Stage Live"]),
    Deal("Fizzwell", "Cherry Fizz", "Soft drinks", "A18-49", 128, WEEKS, lengths=WITH_FIFTEENS,
         show_percents={"Center Stage Live": 50}),
    Deal("Pennyharbor Bank", "Mortgages", "Banks", "A25-54", 96, WEEKS, 99, barred=["Cold Ledger"], max_per_airing=1),
    Deal("Oakhollow Mutual", "Renters", "Insurance", "A25-54", 96, WEEKS, show_percents={"Precinct Nine": 25}),
    Deal("Quillnet", "Unlimited data", "Telecoms", "A18-49", 120, WEEKS, show_percents={"The Tollivers": 25}),
    Deal("Griddle & Bun", "Breakfast", "Restaurants", "A18-49", 96, WEEKS, 90, lengths=WITH_FIFTEENS,
         show_percents={"Saltmarsh": 45}),
    Deal("Greenbarrow Markets", "Home delivery", "Grocers", "W25-54", 96, WEEKS, show_percents={"The Long Table": 25}),
    Deal("Velloria", "Day cream", "Cosmetics", "W25-54", 72, WEEKS, show_percents={"Ward Eleven": 30}),
    Deal("Pixelforge", "Starfall III", "Games", "M18-34", 40, WEEKS[:10], 80, show_percents={"Center Stage Live": 60}),
    Deal("Hearthmill", "Granola", "Cereals", "W25-54", 40, WEEKS[:10], show_percents={"Harbor Lights": 30}),
    Deal("Streamlark", "Box sets", "Streaming", "A18-49", 64, WEEKS[8:], 90, show_percents={"Center Stage Live": 35}),
    Deal("Drowsewell", "Pillows", "Furniture", "A25-54", 72, WEEKS, guaranteed=False, pacing="free"),
)
# fmt: on


def create_season(manager: User) -> Season:
    today = timezone.localdate()
    first_monday = today - timedelta(weeks=THIS_WEEK - 1, days=today.weekday())
    name = f"On air since {first_monday:%b %Y}"
    season = Season(name=name, first_monday=first_monday, weeks=len(WEEKS), currency="USD", note=NOTE)
    save_season(season, user=manager, new_demographics=schedule.DEMOGRAPHICS)
    for listing in schedule.LISTINGS:
        if listing.name in SHOWS:
            schedule.add_show(season, listing._replace(weeks=WEEKS), manager)
    return season


@transaction.atomic
def book(plan: Plan, manager: User | None) -> None:
    """What its manager would have done by now."""
    season = plan.season
    approve(plan, user=manager, confirmed=True)
    _lower_estimates(season, manager)
    for pacing in pacings(season):
        if pacing.outlook.is_short and pacing.outlook.is_final:
            booking = Booking.objects.get(pk=pacing.booking_id)
            settle(booking.request, find_offer(booking, pacing).pk, Settlement.Choice.CASH, user=manager)
    update_totals(season)


def _lower_estimates(season: Season, manager: User | None) -> None:
    """Of the weak shows, for the weeks to come."""
    demographics = list(season.demographics.all())
    for show in season.shows.filter(name__in=WEAK_SHOWS):
        values = ShowValues(show)
        lowered = {}
        for week in WEEKS[THIS_WEEK:]:
            for demographic in demographics:
                mean, sd = (round(WEAK_SHOWS[show.name] * each, -2) for each in values.audience(week)[demographic.name])
                lowered[week, demographic] = mean, sd
        set_week_audiences(show, lowered, user=manager)
