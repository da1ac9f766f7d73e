import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from playwright.sync_api import expect

from bookings.approval import approve
from engine.case import Spot
from engine.case_file import parse_case
from planning.availability.breaks import season_breaks
from planning.cases.loading import load_case
from planning.edits import drafts
from planning.edits.versions import save_version
from planning.models import Pin
from planning.plans.snapshots import snapshot_of
from planning.runs.lifecycle import record_plan
from tests.planning.conftest import result_of
from tests.planning.edits.conftest import SPOTS, drinks_and_soap, film, news


def query_counts(client, manager, *, weeks, soaps):
    season = load_case(parse_case(drinks_and_soap(weeks, soaps)))
    more = [Spot(f"Soap {number}", news(week + 1), 30) for number in range(soaps) for week in range(weeks)]
    first = record_plan(season, result_of(season, [*SPOTS, *more]), user=manager)
    at = snapshot_of(first).slots.positions
    for result in first.results.filter(key__startswith="Soap "):
        drafts.move_spot(result, at[news(1)], at[film(3 + int(result.key[5:]) + 1)], pin=True, user=manager)
    plan = save_version(first, user=manager)
    approve(plan, user=manager, results=list(plan.results.filter(key="Soap 0")), confirmed=True)
    for result in plan.results.filter(key__startswith="Soap").exclude(key="Soap 0"):
        drafts.set_pins(result, None, pinned=True, user=manager)
    fizz = plan.results.get(key="Fizz")
    places, move = (reverse(f"planning:{name}", args=[fizz.pk, 0]) for name in ("spot_places", "move_spot"))
    urls = [reverse(f"planning:{name}", args=[plan.pk]) for name in ("draft", "compare", "what_if", "replan")]
    urls += [reverse("planning:edit_spots", args=[fizz.pk]), reverse("planning:plans", args=[season.pk])]
    counts = []
    for url in (*urls, places, f"{places}?by=swap", f"{move}?to={at[news(3)]}"):
        with CaptureQueriesContext(connection) as queries:
            assert client.get(url).status_code == 200
        counts.append(len(queries))
    return counts


def test_query_counts_do_not_grow_with_the_plan(manager, client_for):
    client = client_for(manager)
    assert query_counts(client, manager, weeks=4, soaps=1) == query_counts(client, manager, weeks=12, soaps=6)


def test_a_manager_moves_undoes_swaps_pins_and_saves(page, sign_in, manager, plan, fizz):
    sign_in(manager)
    page.goto(fizz.get_absolute_url())
    page.get_by_role("link", name="Move or pin spots").click()
    for kind, change, button in (("Move", "−$1,500", "Move it"), ("Swap", "+$2,900", "Swap them")):
        page.get_by_role("link", name=kind, exact=True).first.click()
        page.get_by_role("link", name="Choose").first.click()
        expect(page.get_by_text("Change in the plan's penalty:")).to_contain_text(change)
        page.get_by_role("button", name=button).click()
        expect(page.get_by_role("form", name="Unsaved edits")).to_contain_text(change)
        if kind == "Move":
            page.get_by_role("button", name="Undo").click()
    page.get_by_role("button", name="Pin the whole request").click()
    page.get_by_role("button", name="Save as a new version").click()
    page.get_by_role("link", name="2 spots moved").click()
    expect(page.locator("#edits")).to_contain_text("2 spots of Fizz pinned")
    assert Pin.objects.count() == 2


def test_a_reason_leads_to_a_preview_with_the_same_figure(fizz, manager, sales, client_for):
    client = client_for(manager)
    page = client.get(fizz.get_absolute_url())
    [miss] = page.context["missed"].goals
    assert "Preview this step" in page.text
    assert client.get(miss.step.url).context["preview"].change == miss.reason.remedy.cost == -1500
    assert "Preview this step" not in client_for(sales).get(fizz.get_absolute_url()).text


@pytest.mark.parametrize("since", ["booked", "pinned", "aired"])
def test_a_reason_says_when_its_step_can_no_longer_be_taken(plan, fizz, manager, client_for, since):
    if since == "booked":
        approve(plan, user=manager, results=[fizz], confirmed=True)
    elif since == "pinned":
        drafts.set_pins(fizz, None, pinned=True, user=manager)
        save_version(plan, user=manager)
    else:
        season_breaks(plan.season).filter(airing__week=3).update(aired=True)
    text = client_for(manager).get(fizz.get_absolute_url()).text
    assert re.search(f"This step cannot be taken now: [a-z ]+ {since}", text)
    assert "Preview this step" not in text
