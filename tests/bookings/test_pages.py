import csv
import io
from datetime import datetime, time

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from openpyxl import load_workbook
from playwright.sync_api import expect

from bookings.approval import approve, send_back
from planning.models import Booking, DisplacedSpot
from tests.bookings.deals import booked, booking_of, drama, edit, edit_show, news, plan_of


def test_home_shows_each_person_what_waits(
    plan, desk, client_for, enter, cola, sales, other_sales, manager, monkeypatch
):
    def waiting(client):
        return [(item.label, item.subject) for item in client.get("/").context["waiting"]]

    enter("Latecomer")
    assert waiting(desk) == [("To approve", "2 requests"), ("To plan", "1 request")]
    approve(plan, user=manager, results=plan.results.filter(request=cola))
    edit(cola, hiatus=[1])
    edit_show(cola.season, "Drama", weeks=[3])
    assert waiting(desk)[:3] == [("Displaced", "1 booked spot"), ("Change", "Cola · Cans"), ("To approve", "1 request")]
    monkeypatch.setattr("django.utils.timezone.localdate", lambda *_: cola.season.first_monday)
    assert waiting(client_for(sales)) == [("Deadline", "Cola · Cans"), ("Booked", "Cola · Cans")]
    assert waiting(client_for(other_sales)) == []


def test_sales_staff_see_their_own_bookings_with_the_frozen_figures(all_booked, client_for, season, sales, cola):
    edit_show(season, "Drama", price=9000)
    client = client_for(sales)
    for url in (f"/seasons/{season.pk}/bookings/", cola.get_absolute_url(), f"/requests/{cola.pk}/booking/"):
        text = client.get(url).text
        assert "$3,400" in text
        assert "Bank" not in text
    listed = client.get(reverse("requests_app:list", args=[season.pk]), {"status": "booked"})
    assert list(listed.context["page"]) == [cola]


def test_the_traffic_schedule_exports_by_day_and_break(all_booked, desk, season, monkeypatch):
    url = f"/seasons/{season.pk}/traffic/"
    days = {"first": "2027-09-06", "last": "2027-09-21"}
    header, *rows = csv.reader(io.StringIO(desk.get(url, days | {"format": "csv"}).getvalue().decode("utf-8-sig")))
    assert [(row[0], row[2], row[header.index("Client")], row[header.index("Unsold seconds")]) for row in rows] == [
        ("2027-09-06", "News", "Bank", "60"),
        ("2027-09-06", "News", "Cola", "60"),
        ("2027-09-13", "News", "Cola", "90"),
        ("2027-09-21", "Drama", "Cola", "90"),
    ]
    sheet = load_workbook(io.BytesIO(desk.get(url, {"first": "2027-09-22", "format": "xlsx"}).content)).active
    assert [row[:3] for row in sheet.values][1:] == [(datetime(2027, 9, 28), time(20), "Drama")]
    monkeypatch.setattr("bookings.views.traffic.MOST_SPOTS_IN_A_WORKBOOK", 3)
    assert "these days have 4. Choose fewer days" in desk.get(url, days | {"format": "xlsx"}).text
    assert "before the first day" in desk.get(url, {"first": "2027-09-22", "last": "2027-09-01", "format": "csv"}).text
    assert "outside the season" in desk.get(url, {"first": "0001-01-01", "last": "2020-01-01"}).text


def test_query_counts_do_not_grow(season, desk, client_for, enter, sales, manager):
    own = client_for(sales)

    def grow(numbers):
        new = [enter(f"Client {number}", ad_count=2) for number in numbers]
        held = [spot for booking in Booking.objects.all() for spot in booked(booking.request)]
        spots = [spot for n, each in zip(numbers, new, strict=True) for spot in (news(each, 2, n + 1), drama(each, 1))]
        edit_show(season, "Drama", weeks=[1])
        plan = plan_of(season, *held, *spots)
        approve(plan, user=manager)
        edit_show(season, "Drama", weeks=[2])
        for each in new:
            edit(each, hiatus=[4])
            send_back(enter("Returned"), "No", user=manager)
        DisplacedSpot.objects.update(offer=booking_of(new[0]).spots.get().slot)
        urls = [reverse(f"bookings:{name}", args=[season.pk]) for name in ("bookings", "displaced", "traffic")]
        urls += [reverse(f"bookings:{name}", args=[new[0].pk]) for name in ("booked_spots", "booking_change")]
        urls += [f"/plans/{plan.pk}/approve/", reverse("requests_app:list", args=[season.pk]), "/"]
        counts = []
        for client, url in [*((desk, url) for url in urls), (own, "/"), (own, new[0].get_absolute_url())]:
            client.get(url)
            with CaptureQueriesContext(connection) as queries:
                assert client.get(url).status_code == 200
            counts.append(len(queries))
        return counts

    grow([0])  # the first plan is made around no booking
    assert grow([1]) == grow([2, 3, 4])


def test_a_manager_approves_and_accepts_a_change_in_the_browser(page, sign_in, plan, cola, manager):
    sign_in(manager)
    page.get_by_role("link", name="Approve: 2 requests").click()
    page.get_by_label("Tick every request on this page").check()
    page.get_by_role("button", name="Approve ticked requests").click()
    expect(page.get_by_text("Booked 2 requests, for $3,900")).to_be_visible()

    edit(cola, hiatus=[4])
    page.goto("/")
    page.get_by_role("link", name="Review: Cola").click()
    page.get_by_role("button", name="Accept the change").click(timeout=120_000)  # a new install compiles the search
    expect(page.get_by_text("Version 2 is booked")).to_be_visible()
    assert max(spot.place.week for spot in booked(cola)) == 3
