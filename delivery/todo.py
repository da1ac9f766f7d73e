"""The guarantees that are falling short, for the home page."""

from typing import NamedTuple

from django.urls import reverse
from django.utils import timezone

from accounts.models import User
from accounts.permissions import Permission
from bookings.todo import Item
from core import formats
from delivery.pacing import Pacing, needs_update, ready_pacings
from engine.support.wording import counted
from inventory.models import Season
from planning.models import Booking


class Shortfalls(NamedTuple):
    requests: list[Pacing]  # of the season that is shown
    decisions: list[Item]
    is_updating: bool  # some totals are out of date, and may be left out


def shortfalls(user: User, season: Season) -> Shortfalls:
    requests, decisions, is_updating = [], [], False
    for each in followed_seasons(user, season):
        found = ready_pacings(each, user)
        is_updating |= found is None or needs_update(each)
        short = [pacing for pacing in found or () if pacing.needs_choice]
        if each == season:
            requests = short
        if short and user.can(Permission.MANAGE_DELIVERY):
            decisions.append(_decision(each, short, where="" if each == season else f" in {each}"))
    return Shortfalls(requests, decisions, is_updating)


def followed_seasons(user: User, season: Season) -> list[Season]:
    """A manager who is selling next season also hears of the one that is on air."""
    if not user.can(Permission.MANAGE_DELIVERY):
        return [season]
    today = timezone.localdate()
    started = Season.objects.filter(pk__in=Booking.objects.values("request__season"), first_monday__lte=today)
    return [season, *(each for each in started.exclude(pk=season.pk) if today <= each.last_day)]


def _decision(season: Season, short: list[Pacing], *, where: str) -> Item:
    at_stake = formats.money_short(sum(each.outlook.at_stake for each in short), season.currency)
    url = reverse("delivery:delivery", args=[season.pk], query={"show": "short"})
    detail = f"Make-goods or cash, with {at_stake} at stake{where}"
    return Item("bad", "Falling short", counted(len(short), "request"), detail, "Choose", url)
