"""Moving, swapping and pinning by hand, and the version that comes of it."""

import pytest
from django.forms import model_to_dict
from django.urls import reverse

from bookings.approval import approve
from core.errors import Refusal
from engine.case import Spot
from engine.check import plan_faults
from inventory.models import Break
from planning.availability.pins import pinned_spots, release_pins
from planning.cases.building import build_case
from planning.edits import drafts
from planning.edits.versions import save_version
from planning.models import Pin, Plan, PlannedSpot
from planning.plans.access import latest_plan
from planning.plans.reading import to_engine_plan
from planning.plans.snapshots import snapshot_of
from planning.runs.lifecycle import record_plan
from tests.planning.conftest import result_of
from tests.planning.edits.conftest import SPOTS, film, news
from tests.windows import Window


def offered(client, result, position, **query):
    page = client.get(reverse("planning:spot_places", args=[result.pk, position]), query)
    return [(row.where.slot.place, round(row.change)) for row in page.context["rows"]]


def air(place):
    Break.objects.filter(airing__show__name=place.show, airing__week=place.week).update(aired=True)


def rows_of(plan):
    fields = ("result__key", "slot__show", "slot__week", "slot__sold_seconds", "seconds", "audience", "price")
    return (
        sorted(PlannedSpot.objects.filter(result__plan=plan, slot__plan=plan).values_list(*fields)),
        list(plan.breaks.order_by("pk").values_list("show", "week", "day", "time", "seconds", "sold_seconds")),
        [model_to_dict(result, exclude=["id", "plan"]) for result in plan.results.order_by("key")],
    )


def test_only_legal_places_are_offered_and_the_cheapest_first(fizz, at, manager, client_for):
    client = client_for(manager)
    assert offered(client, fizz, at[news(1)]) == [(news(3), -1500), (film(2), 4900)]
    assert offered(client, fizz, at[news(1)], show="Film") == [(film(2), 4900)]
    assert offered(client, fizz, at[news(1)], by="swap") == [(film(1), 2900), (film(3), 3400)]
    air(news(3))
    assert offered(client, fizz, at[news(1)]) == [(film(2), 4900)]


def test_the_cost_is_shown_before_anything_changes(plan, fizz, at, manager, client_for):
    url = reverse("planning:move_spot", args=[fizz.pk, at[news(1)]])
    assert "−$1,500" in client_for(manager).get(url, {"to": at[news(3)]}).text
    assert not plan.drafts.exists()


def test_a_saved_version_is_what_a_run_with_those_spots_would_save(plan, fizz, at, manager):
    before = rows_of(plan)
    drafts.move_spot(fizz, at[news(1)], at[news(3)], user=manager)
    drafts.move_spot(fizz, at[news(2)], at[film(1)], partner="Soap", user=manager)
    changes = [step["change"] for step in drafts.steps_of(plan, manager)]
    version = save_version(plan, user=manager)
    assert latest_plan(plan.season) == version
    assert (version.parent, version.moved, version.bound, version.case) == (plan, 3, plan.bound, plan.case)
    assert version.cost == pytest.approx(plan.cost + sum(changes)) == pytest.approx(4900)
    spots = (Spot("Fizz", news(3), 30), Spot("Fizz", film(1), 30), SPOTS[2], Spot("Soap", news(2), 30))
    assert rows_of(version) == rows_of(record_plan(plan.season, result_of(plan.season, spots), user=None))
    assert rows_of(plan) == before
    assert not plan.drafts.exists()
    assert not Pin.objects.exists()


def test_undo_takes_back_one_edit_even_on_a_double_click(plan, fizz, at, manager, admin, client_for):
    drafts.move_spot(fizz, at[news(1)], at[news(3)], user=manager)
    drafts.move_spot(fizz, at[news(3)], at[film(2)], user=manager)
    client = client_for(manager)
    window = Window(client, reverse("planning:draft", args=[plan.pk]))
    for _ in range(2):
        window.press("Undo")
    url = reverse("planning:edit_spots", args=[fizz.pk])
    assert [row.where.slot.place for row in client.get(url).context["rows"]] == [news(2), news(3)]
    assert [row.where.slot.place for row in client_for(admin).get(url).context["rows"]] == [news(1), news(2)]
    client.post(reverse("planning:discard_edits", args=[plan.pk]))
    assert not plan.drafts.exists()


@pytest.mark.parametrize(
    ("posted", "message"),
    [
        ({"to": 1}, "would break a hard rule"),  # its own other spot
        ({"to": 5}, "would break a hard rule"),  # full, and a competitor's
        ({"to": 999}, "would break a hard rule"),
        ({"to": 2, "partner": "Soap"}, "no longer in that break"),
        ({"to": 2, "partner": "Nobody"}, "no longer in that break"),
        ({"to": "soon"}, "Choose one of the places"),
    ],
)
def test_a_move_that_was_not_offered_is_refused(plan, fizz, manager, client_for, posted, message):
    page = client_for(manager).post(reverse("planning:move_spot", args=[fizz.pk, 0]), posted, follow=True)
    assert message in page.text
    assert not plan.drafts.exists()


def test_pins_reach_the_season_when_saved_and_can_be_lifted_again(plan, fizz, at, manager):
    drafts.move_spot(fizz, at[news(1)], at[news(3)], pin=True, user=manager)
    drafts.set_pins(plan.results.get(key="Soap"), None, pinned=True, user=manager)
    assert not Pin.objects.exists()
    version = save_version(plan, user=manager)
    pins = {Spot("Fizz", news(3), 30), SPOTS[3]}
    for case in (build_case(plan.season), version.case.load()):
        assert {pin for request in case.requests for pin in request.pinned} == pins
    assert version.bound == plan.bound

    fizz = version.results.get(key="Fizz")
    with pytest.raises(Refusal, match="Unpin it first"):
        drafts.move_spot(fizz, at[news(3)], at[news(1)], user=manager)
    drafts.set_pins(fizz, at[news(3)], pinned=False, user=manager)
    drafts.move_spot(fizz, at[news(3)], at[film(2)], pin=True, user=manager)
    third = save_version(version, user=manager)
    assert set(pinned_spots(Pin.objects.all())) == {Spot("Fizz", film(2), 30), SPOTS[3]}
    assert third.bound is None  # it was proven with the pin in place
    assert not plan_faults(third.case.load(), to_engine_plan(third))
    assert snapshot_of(third).spots["pinned"].sum() == 2


def test_booked_and_aired_spots_stay(plan, fizz, at, manager, client_for):
    soap = plan.results.get(key="Soap")
    approve(plan, user=manager, results=[soap], confirmed=True)
    air(news(2))
    assert offered(client_for(manager), fizz, at[news(1)], by="swap") == [(film(3), 3400)]
    with pytest.raises(Refusal, match="is booked"):
        drafts.move_spot(soap, at[film(1)], at[news(3)], user=manager)
    with pytest.raises(Refusal, match="is booked"):
        drafts.set_pins(soap, at[film(1)], pinned=False, user=manager)
    with pytest.raises(Refusal, match="has aired"):
        drafts.move_spot(fizz, at[news(2)], at[news(3)], user=manager)
    assert release_pins(soap.request, manager) == 0
    assert Pin.objects.count() == 1


@pytest.mark.parametrize("event", ["booked", "aired"])
def test_a_move_is_not_saved_once_events_have_overtaken_it(plan, fizz, at, manager, event):
    drafts.move_spot(fizz, at[news(1)], at[news(3)], user=manager)
    if event == "booked":
        approve(plan, user=manager, results=[fizz], confirmed=True)
    else:
        air(news(3))
    with pytest.raises(Refusal, match=f"Nothing was saved.*{event}"):
        save_version(plan, user=manager)
    assert Plan.objects.count() == 1
    assert len(drafts.steps_of(plan, manager)) == 1


def test_a_pin_is_refused_where_a_competitor_has_been_booked(plan, fizz, at, manager):
    drafts.set_pins(fizz, at[news(1)], pinned=True, user=manager)
    other = record_plan(plan.season, result_of(plan.season, [Spot("Pop", news(1), 30)], bound=0.0), user=None)
    approve(other, user=manager, results=[other.results.get(key="Pop")], confirmed=True)
    with pytest.raises(Refusal, match=r"Nothing was saved.*competitor Pop"):
        save_version(plan, user=manager)
    drafts.discard(plan, user=manager)
    with pytest.raises(Refusal, match=r"Nothing was pinned.*competitor Pop"):
        drafts.set_pins(fizz, None, pinned=True, user=manager)
    assert not Pin.objects.filter(booking=None).exists()


def test_pins_follow_a_renamed_show(plan, fizz, at, manager):
    plan.season.shows.filter(name="News").update(name="Headlines")
    drafts.set_pins(fizz, at[news(1)], pinned=True, user=manager)
    version = save_version(plan, user=manager)
    assert [pin.place.show for pin in pinned_spots(Pin.objects.all())] == ["Headlines"]
    with pytest.raises(Refusal, match="is pinned"):
        drafts.move_spot(version.results.get(key="Fizz"), at[news(1)], at[news(3)], user=manager)
