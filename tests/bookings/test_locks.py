"""Each writer locks the season before it reads a booking. SQLite ignores locks, so no other quick test misses one."""

from contextlib import suppress

from django.db import connection
from django.db.models import QuerySet

from bookings import amending, approval, displacement, replacing, spots
from core.errors import Refusal
from delivery.make_goods import settle
from inventory.models import Break, Season
from planning.models import Booking


def test_each_writer_locks_the_season_first(all_booked, plan, season, cola, monkeypatch):
    bookings, show = Booking.objects.all(), season.shows.get(name="Film")
    writers = {
        "approve": lambda: approval.approve(plan, user=None),
        "send back": lambda: approval.send_back(cola, "No", user=None),
        "add spots": lambda: spots.add_spots(season, [], user=None),
        "accept a change": lambda: amending.accept_change(cola, [], user=None, version=1),
        "accept a withdrawal": lambda: amending.accept_withdrawal(cola, user=None, version=1),
        "decline": lambda: amending.decline_change(cola, "No", user=None, version=1),
        "book places": lambda: replacing.book_places(season, bookings, user=None),
        "cancel": lambda: replacing.cancel_and_credit(season, bookings, user=None),
        "change breaks": lambda: displacement.on_breaks_changed(show=show),
        "remove breaks": lambda: displacement.on_breaks_removing(breaks=Break.objects.filter(airing__show=show)),
        "settle": lambda: settle(cola, 0, "cash", user=None),
        "release": lambda: approval.release(cola, user=None),
    }
    events, select_for_update = [], QuerySet.select_for_update

    def lock(rows, **options):
        if rows.model is Season:
            events.append("lock")
        return select_for_update(rows, **options)

    def watch(execute, sql, *rest):
        if "planning_" in sql:
            events.append("query")
        return execute(sql, *rest)

    monkeypatch.setattr(QuerySet, "select_for_update", lock)
    for name, write in writers.items():
        events.clear()
        with connection.execute_wrapper(watch), suppress(Refusal):
            write()
        assert events[0] == "lock", name
