"""Edits and pins that are saved while another plan or draft is open."""

import pytest
from django.urls import reverse

from bookings.approval import NeedsConfirmation, approve
from core.errors import Refusal
from planning.availability.pins import release_pins
from planning.cases.changes import changes_since
from planning.edits import drafts
from planning.edits.versions import save_version
from planning.models import Pin
from planning.plans.access import latest_plan
from planning.plans.reading import to_engine_plan
from planning.runs.lifecycle import record_plan
from tests.planning.conftest import result_of
from tests.planning.edits.conftest import SPOTS, film, news
from tests.windows import Window


def places(plan, key):
    return {spot.place for spot in to_engine_plan(plan).spots if spot.request == key}


def pin(plan, key, place, user, at):
    drafts.set_pins(plan.results.get(key=key), at[place], pinned=True, user=user)
    return save_version(plan, user=user)


def repinned(plan, user):
    return [request.code for request in changes_since(plan, user).pinned]


def test_the_second_save_is_held_back_and_can_be_carried_over(plan, fizz, at, manager, admin, client_for):
    drafts.move_spot(fizz, at[news(2)], at[news(3)], pin=True, user=manager)
    window = Window(client_for(manager), reverse("planning:draft", args=[plan.pk]))
    drafts.move_spot(plan.results.get(key="Soap"), at[film(1)], at[news(1)], user=admin)
    theirs = save_version(plan, user=admin)

    held = window.press("Save as a new version")
    assert f"The latest plan: {plan} → {theirs}" in held.text
    assert theirs.edits[0] in held.text
    assert latest_plan(plan.season) == theirs

    held.press("Carry over").press("Save as a new version")
    both = latest_plan(plan.season)
    assert (both.parent, places(both, "Fizz"), places(both, "Soap")) == (theirs, {news(1), news(3)}, {news(1)})
    assert (Pin.objects.get().request.code, plan.drafts.count()) == ("Fizz", 0)


def test_edits_that_clash_stay_where_they_are(plan, fizz, at, manager, admin):
    drafts.set_pins(fizz, at[news(1)], pinned=True, user=manager)
    drafts.move_spot(fizz, at[news(2)], at[film(2)], user=manager)
    drafts.move_spot(plan.results.get(key="Soap"), at[film(1)], at[film(2)], user=admin)
    theirs = save_version(plan, user=admin)
    with pytest.raises(Refusal, match=r"does not fit .* moved to Film"):
        drafts.carry_over(plan, user=manager)
    assert (len(drafts.steps_of(plan, manager)), drafts.steps_of(theirs, manager)) == (2, [])


def test_an_unpinning_leaves_a_pin_that_its_author_never_saw(plan, fizz, at, manager, admin):
    drafts.set_pins(fizz, at[news(1)], pinned=True, user=manager)
    drafts.set_pins(fizz, at[news(1)], pinned=False, user=manager)
    pin(plan, "Fizz", news(1), admin, at)
    version = save_version(plan, user=manager)
    assert Pin.objects.count() == 1
    assert repinned(version, manager) == ["Fizz"]


def test_a_pin_is_a_change_to_every_plan_but_the_one_that_made_it(plan, at, manager):
    pinned = pin(plan, "Fizz", news(1), manager, at)
    assert (repinned(plan, manager), repinned(pinned, manager)) == (["Fizz"], [])
    assert not changes_since(pin(pinned, "Soap", film(1), manager, at), manager)


def test_booking_a_pinned_spot_is_no_change(plan, at, manager):
    pinned = pin(plan, "Fizz", news(1), manager, at)
    approve(pinned, user=manager, confirmed=True)
    assert not changes_since(pinned, manager)


def test_a_plan_whose_pins_are_released_is_no_longer_called_the_best(plan, at, manager, client_for):
    pin(plan, "Fizz", news(2), manager, at)
    proven = record_plan(plan.season, result_of(plan.season, SPOTS, bound=plan.cost), user=manager)
    assert "It is the best possible." in Window(client_for(manager), proven.get_absolute_url()).text
    release_pins(plan.season.requests.get(code="Fizz"), manager)
    text = Window(client_for(manager), proven.get_absolute_url()).text
    assert "When it was made, it was the best possible." in text
    assert "1 request was pinned or unpinned" in text


@pytest.mark.parametrize(("key", "to", "booked"), [("Soap", news(3), "Soap"), ("Soap", film(2), "Fizz")])
def test_a_pin_that_a_plan_lacks_is_released_only_with_a_confirmation(plan, fizz, at, manager, key, to, booked):
    drafts.move_spot(fizz, at[news(2)], at[film(2)], user=manager)
    without = save_version(plan, user=manager)
    drafts.move_spot(plan.results.get(key=key), at[film(1)], at[to], pin=True, user=manager)
    save_version(plan, user=manager)
    with pytest.raises(NeedsConfirmation, match="Releases 1 pinned spot that this plan does not keep"):
        approve(without, user=manager, results=without.results.filter(key=booked))
    assert Pin.objects.get().booking is None
