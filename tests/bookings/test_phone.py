"""At a phone's width, only a table scrolls sideways, and never the page."""

from inventory.models import Season
from planning.models import Booking
from tests.bookings.deals import edit, edit_show
from tests.delivery.conftest import rate

OVERFLOWING = """() => [...document.querySelectorAll("body *")]
    .filter((each) => each.getBoundingClientRect().right > innerWidth + 1 && each.checkVisibility())
    .filter((each) => !each.parentElement.closest(".scroll, .bar nav"))
    .map((each) => each.outerHTML.slice(0, 80))"""


def test_bookings_and_delivery_fit_a_phone(page, sign_in, all_booked, plan, season, cola, manager, monkeypatch):
    edit(cola, hiatus=[3], product="Cans with a name that goes on for rather longer than most")
    edit_show(season, "Drama", weeks=[3])
    monkeypatch.setattr("django.utils.timezone.localdate", lambda *_: season.date_of(1, 3))
    rate("News,2027-09-06,A18-49,300")
    Season.objects.update(name="On air since September 2027, with a long name")
    Booking.objects.filter(request=cola).update(guarantee=900_000_000)
    sign_in(manager)
    page.set_viewport_size({"width": 375, "height": 740})
    of_season = [
        f"/seasons/{season.pk}/{end}" for end in ("", "bookings/", "displaced-spots/", "traffic/", "delivery/")
    ]
    of_deal = [f"/requests/{cola.pk}/{end}" for end in ("booking/", "booking/change/", "delivery/")]
    late_parts = {of_deal[1]: "Accept the change", of_deal[2]: "Choose the cash penalty"}
    proposal = f"/planned-requests/{cola.results.get().pk}/proposal/"
    faults = {}
    for address in (*of_season, *of_deal, f"/plans/{plan.pk}/approve/", proposal):
        assert page.goto(address).url.endswith(address)
        if address in late_parts:
            page.get_by_role("button", name=late_parts[address]).wait_for(timeout=120_000)
        if page.evaluate("document.documentElement.scrollWidth") > 375 or page.evaluate(OVERFLOWING):
            faults[address] = page.evaluate(OVERFLOWING)[:3]
    assert faults == {}
    menus = [menu.bounding_box()["y"] for menu in page.locator(".bar .menu").all()]
    assert menus == [menus[0]] * 2
