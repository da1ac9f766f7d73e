"""Keeps delivery in step with the ratings, the inventory and the bookings, which may not import this app."""

from datetime import date

from django.db.models import F, Q
from django.db.models.signals import post_save
from django.dispatch import receiver

from audiences.models import ShowMatch
from audiences.signals import ratings_changed
from bookings.signals import plan_approved
from delivery.pacing import update_totals
from inventory.locking import lock_season
from inventory.models import Season, Show
from inventory.signals import breaks_changed
from planning.availability.aired import catch_up, follow_ratings
from planning.models import Booking, SeasonDelivery


@receiver(ratings_changed)
def on_ratings_changed(*, first: date, last: date, **_: object) -> None:
    booked, followed = Booking.objects.values("request__season"), SeasonDelivery.objects.values("season")
    for season in Season.objects.filter(Q(pk__in=booked) | Q(pk__in=followed), first_monday__lte=last).order_by("pk"):
        if first <= season.last_day:
            follow_ratings(season, first, last)
            update_totals(season)  # in the import's job, so that no page has to


@receiver(post_save, sender=ShowMatch)
def on_show_matched(*, instance: ShowMatch, raw: bool, **_: object) -> None:
    if not raw:
        catch_up(instance.show.season)


@receiver(plan_approved)
def on_plan_approved(*, season: Season, **_: object) -> None:
    update_totals(season)  # added up now, so that the next page need not


@receiver(breaks_changed)
def on_breaks_changed(*, show: Show, **_: object) -> None:
    lock_season(show.season_id)
    SeasonDelivery.objects.filter(season=show.season).update(revision=F("revision") + 1)
