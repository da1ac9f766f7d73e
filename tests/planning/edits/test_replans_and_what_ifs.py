"""Runs that start from a plan, and comparing what comes of them."""

import io
from dataclasses import replace

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from core.errors import Refusal
from engine import plan as engine
from engine.analysis.what_if import WhatIf
from engine.appraisal import appraise
from engine.case import Estimate, Spot
from planning.cases.building import build_case
from planning.edits import drafts
from planning.edits.versions import save_version
from planning.edits.what_ifs import start_what_if
from planning.models import Plan, Run
from planning.plans.access import latest_plan
from planning.plans.reading import to_engine_plan
from planning.runs import lifecycle
from tests.jobs.inline import execute_now
from tests.planning.conftest import result_of
from tests.planning.edits.conftest import SPOTS, film, news


def keep_the_start(case, *, start, move_cost, **options):
    assert move_cost == 100_000
    spots = tuple(spot for spot in start if spot.request in {request.id for request in case.requests})
    found = engine.Plan(spots=spots, cost=appraise(case, spots).cost.total)
    return engine.Result(plan=found, ending="time limit", seconds=1, unplaced_seconds=0, least_unplaced_seconds=0)


def test_a_replan_keeps_pins_and_moves_only_what_pays(plan, fizz, at, manager):
    """Of the two moves that would save anything, one saves less than the move cost."""
    drafts.set_pins(fizz, at[news(1)], pinned=True, user=manager)
    version = save_version(plan, user=manager)
    out = io.StringIO()
    call_command("run", plan.season.name, "--replan", "--move-cost", "1700", "--time-limit", "1", stdout=out)
    replanned = latest_plan(plan.season)
    assert f"1 spot of {version} moved" in out.getvalue()
    assert replanned.cost == 1500
    assert set(SPOTS) - set(to_engine_plan(replanned).spots) == {SPOTS[3]}


def test_the_button_has_a_default_move_cost(plan, manager, client_for):
    client, url = client_for(manager), reverse("planning:replan", args=[plan.pk])
    assert 'placeholder="400"' in client.get(url).text
    assert list(client.post(url, {"move_cost": "-1"}).context["form"].errors) == ["move_cost"]
    client.post(url)
    run = Run.objects.active().get()
    assert (run.start, run.move_cost, run.time_limit) == (plan, 400, 5)


@pytest.mark.parametrize(
    ("options", "message"), [(["--replan"], "no plan to start from"), (["--move-cost", "5"], "needs --replan")]
)
def test_the_command_says_what_a_replan_lacks(drinks, options, message):
    with pytest.raises(CommandError, match=message):
        call_command("run", drinks.name, *options)


def test_a_what_if_combines_changes_and_leaves_the_season_alone(plan, manager, sales, client_for, search_is):
    live, client = build_case(plan.season), client_for(manager)
    typed = {"week_short": "10", "level_of_0": "*", "level_0": "90%", "left_out_1": "Pop", "time_limit": "1"}
    typed |= {"show_0": "Film", "extra_0": "15", "show_2": "News", "drop_2": "10", "move_cost": "100,000"}
    client.post(reverse("planning:what_if", args=[plan.pk]), typed)
    run = Run.objects.active().get()
    case = run.case.load()
    assert [(request.id, request.service_level) for request in case.requests] == [("Fizz", 0.9), ("Soap", None)]
    assert case.penalties == replace(live.penalties, week_short=10)
    breaks = {(slot.place.show, slot.seconds, slot.audience["A18-49"]) for slot in case.breaks}
    assert breaks == {("News", 60, Estimate(900, 90)), ("Film", 45, Estimate(3000, 300))}

    search_is(keep_the_start)
    execute_now(run.job)
    what_if = Plan.objects.get(is_what_if=True)
    assert (what_if.moved, what_if.costs["week_short"]) == (0, 10)
    assert build_case(plan.season) == live
    assert latest_plan(plan.season) == plan
    page = client.get(client.get(run.get_absolute_url(), headers={"HX-Request": "true"})["HX-Redirect"])
    assert [cause.change for cause in page.context["causes"]] == pytest.approx([what_if.cost - plan.cost, 0])
    assert "Not in this plan" in page.text
    assert "Not placed" not in page.text
    for words in ("Pop is left out.", "News is down by 10%", "Film is 15 s longer", "level of 90%", "not 1,500"):
        assert words in page.text
    for url in (what_if.get_absolute_url(), what_if.results.first().get_absolute_url()):
        assert client_for(sales).get(url).status_code == 404
    with pytest.raises(Refusal, match="is a what-if"):
        drafts.set_pins(what_if.results.first(), None, pinned=True, user=manager)


def test_a_what_if_does_not_rewrite_what_has_aired(drinks):
    case = build_case(drinks)
    case = replace(case, breaks=(replace(case.breaks[0], aired=True), *case.breaks[1:]))
    changed = WhatIf(extra_seconds={"News": 30}, audience_drops={"News": 0.5}).applied_to(case)
    assert changed.breaks[0] == case.breaks[0]
    assert changed.breaks[1].seconds == 90


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({}, "Change at least one thing"),
        ({"week_short": "1500"}, "Change at least one thing"),
        ({"week_short": "lots"}, "is not a number"),
        ({"level_of_0": "Fizz", "level_0": "100"}, "at most 99.999"),
        ({"level_of_0": "Fizz"}, "Enter a service level"),
        ({"drop_0": "10"}, "Choose the show"),
        ({"show_0": "News", "drop_0": "10", "show_1": "News", "extra_1": "5"}, "on an earlier line"),
        ({"left_out_0": "Fizz", "left_out_1": "Pop", "left_out_2": "Soap"}, "leaves out every request"),
    ],
)
def test_a_faulty_what_if_says_why_and_keeps_what_was_typed(plan, manager, client_for, typed, message):
    page = client_for(manager).post(reverse("planning:what_if", args=[plan.pk]), typed).text
    assert message in page
    assert all(f'value="{value}"' in page for value in typed.values())
    assert page.count(" selected") >= sum(name.startswith(("level_of", "show", "left")) for name in typed)
    assert not Run.objects.active().exists()


def test_what_ifs_run_beside_each_other_and_the_seasons_run(plan, manager, settings):
    def without(key):
        return start_what_if(plan, WhatIf(left_out=frozenset([key])), user=manager)

    first, _ = without("Fizz"), without("Pop")
    lifecycle.start_run(plan.season, user=manager)
    with pytest.raises(lifecycle.RunUnderWay, match=str(first)):
        without("Fizz")
    with pytest.raises(Refusal, match="as many as a server without workers"):
        without("Soap")
    settings.REDIS_URL = "set"
    without("Soap")
    assert Run.objects.active().count() == 4


def test_a_comparison_tells_costs_winners_losers_and_spots(plan, manager, client_for):
    spots = (Spot("Fizz", film(2), 30), SPOTS[1], Spot("Soap", news(1), 30))
    other = lifecycle.record_plan(plan.season, result_of(plan.season, spots), user=None)
    client, url = client_for(manager), reverse("planning:compare", args=[other.pk])
    shown = client.get(url).context
    changes = {line.label: line.change for line in shown["cost_lines"]}
    assert changes == {"Audience over": pytest.approx(4900), "Week goal short": 0, "Show goal short": -2000}
    assert [fortune.after.key for fortune in shown["gainers"]] == ["Soap"]
    assert [fortune.after.key for fortune in shown["losers"]] == ["Pop", "Fizz"]
    moves = [("Fizz", 30, news(1), film(2)), ("Pop", 30, film(3), None), ("Soap", 30, film(1), news(1))]
    assert [spot for _, spot in shown["spots"]] == moves
    assert [spot for _, spot in client.get(url, {"request": "Pop"}).context["spots"]] == moves[1:2]
    assert client.get(url, {"with": "999999"}).status_code == 404


@pytest.mark.parametrize("names", [{"News": "Nightly"}, {"News": "Film", "Film": "News"}])
def test_a_renamed_show_keeps_its_spots_in_a_replan(plan, manager, client_for, search_is, names):
    shows = list(plan.season.shows.filter(name__in=names))
    for show in shows:
        plan.season.shows.filter(pk=show.pk).update(name=f"Show {show.pk}")
    for show in shows:
        plan.season.shows.filter(pk=show.pk).update(name=names[show.name])
    search_is(keep_the_start)
    execute_now(lifecycle.create_run(plan.season, user=manager, time_limit=1, start=plan, move_cost=100_000).job)
    replanned = latest_plan(plan.season)
    assert (replanned.parent, replanned.moved, replanned.placed_ads) == (plan, 0, 4)
    for one, other in ((replanned, plan), (plan, replanned)):
        page = client_for(manager).get(reverse("planning:compare", args=[one.pk]), {"with": other.pk})
        assert len(page.context["differences"]) == 0
