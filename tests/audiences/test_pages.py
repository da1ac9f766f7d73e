import re
from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from playwright.sync_api import expect

from audiences.applying import apply_forecast
from audiences.backtests import run_backtest, season_tests
from audiences.chart import draw
from audiences.history import load_history
from audiences.making import make_forecast
from audiences.matching import match_show
from audiences.models import Backtest, Forecast, RatingSeries
from audiences.signals import ratings_changed
from engine.case import PAPER_RISK
from forecasting.backtest import backtest
from inventory.models import Break
from inventory.overrides import set_break_overrides, set_week_audiences
from planning.cases.building import build_case
from tests.audiences.conftest import add_ratings


def url(page, *subjects):
    return reverse(page if ":" in page else f"audiences:{page}", args=[getattr(each, "pk", each) for each in subjects])


@pytest.mark.parametrize("page_name", ["overview", "history", "backtest"])
def test_without_ratings_each_page_says_how_to_start(as_manager, season, page_name):
    assert "No ratings yet" in as_manager.get(url(page_name, season)).text


def test_the_overview_says_what_each_forecast_rests_on(as_manager, season, history):
    text = as_manager.post(url("make", season), follow=True).text
    for words in ("Its last 50 airings", "Borrows from its time slot", "The ratings have nothing for W25-54"):
        assert words in text
    assert "is out of date" not in text
    add_ratings("Film", 100)
    assert "Since it was made, the ratings have changed." in as_manager.get(url("overview", season)).text


def test_the_overview_tells_what_still_waits_and_what_is_typed(as_manager, season, history, drama, adults):
    set_week_audiences(drama, {(2, adults): (2222, 200)}, user=None)
    breaks = Break.objects.filter(airing__show=drama, airing__week=1)
    set_break_overrides(drama, {each.pk: {"audience": {"A18-49": [3333, 300]}} for each in breaks}, user=None)
    apply_forecast(make_forecast(season, user=None), user=None)
    match_show(season.shows.get(name="Film"), like="NEWS", user=None)
    make_forecast(season, user=None)
    response = as_manager.get(url("overview", season))
    assert [row.show.name for row in response.context["rows"] if not row.applied] == ["Film"]
    assert "1 week and 3 breaks typed" in response.text


def test_the_figure_in_use_is_the_average_of_what_plans_use(as_manager, season, history, drama, adults):
    set_week_audiences(drama, {(2, adults): (5000, 500)}, user=None)
    Break.objects.filter(airing__show=drama, airing__week=1).update(aired=True)
    planned = [
        each.audience["A18-49"] for each in build_case(season).breaks if each.place.show == "Drama" and not each.aired
    ]
    assert [sum(column) / len(planned) for column in zip(*planned, strict=True)] == [3000, 300]
    (row,) = (row for row in as_manager.get(url("overview", season)).context["rows"] if row.show == drama)
    assert (row.in_use, row.usual) == ([3000, 300], [2000, 200])
    assert "3,000" in as_manager.get(url("show", drama)).text


def test_a_refusal_reaches_the_manager(as_manager, season):
    assert "has nothing for A18-49, W25-54" in as_manager.post(url("make", season), follow=True).text


def test_only_the_forecast_that_was_seen_is_applied(as_manager, season, history, drama, mean):
    seen, latest = make_forecast(season, user=None), make_forecast(season, user=None)
    assert "A newer forecast" in as_manager.post(url("apply", season), {"forecast": seen.pk, "show": drama.pk}).text
    assert "Tick at least one" in as_manager.post(url("apply", season), {"forecast": latest.pk, "show": "x"}).text
    assert mean("Drama") == 2000


def test_the_chosen_risk_reaches_the_case(as_manager, season, history, drama):
    def risk():
        season.refresh_from_db()
        return build_case(season).risk

    assert "make a forecast" in as_manager.post(url("risk", season), {"risk": "estimated"}, follow=True).text
    forecast = make_forecast(season, user=None)
    as_manager.post(url("apply", season), {"forecast": forecast.pk, "show": drama.pk})
    assert risk() == PAPER_RISK
    as_manager.post(url("risk", season), {"risk": "estimated"})
    assert risk().show == forecast.risk["show"] > 0
    as_manager.post(url("risk", season), {"risk": "paper"})
    assert risk() == PAPER_RISK
    assert not as_manager.get(url("apply", season)).context["with_risk"]
    as_manager.post(url("apply", season), {"forecast": forecast.pk, "show": drama.pk, "with_risk": "on"})
    assert risk().show == forecast.risk["show"]


def test_bad_input_on_a_shows_page_is_named_and_kept(as_manager, season, history, drama, adults, mean):
    text = as_manager.post(url("show", drama), {f"d{adults.pk}-mean": "lots"}).text
    assert "“lots” is not a number" in text
    assert mean("Drama") == 2000
    text = as_manager.post(url("show", drama), {"like": "Nothing like it", "listed_as": "Old name"}).text
    assert "no show called “Nothing like it”" in text
    assert 'value="Old name"' in text


def test_picking_a_show_to_borrow_from_forecasts_again(as_manager, season, history):
    make_forecast(season, user=None)
    film = season.shows.get(name="Film")
    response = as_manager.post(url("show", film), {"like": "saturday  CARTOONS"}, follow=True)
    assert "Borrows from Saturday cartoons, with a wider band" in response.text
    assert "is out of date" not in response.text
    chart = response.context["drawn"].chart
    assert (chart.past, chart.borrowed.count("M")) == ("", 50)


def test_the_inventory_pages_say_where_each_figure_comes_from(as_manager, season, history, drama, adults):
    def sources(*page):
        return re.findall(r'<td class="edge sourced[^"]*"><span[^>]*>(\w*)', as_manager.get(url(*page)).text)

    apply_forecast(make_forecast(season, user=None), user=None)
    set_week_audiences(drama, {(2, adults): (2222, 200)}, user=None)
    first, second, _ = Break.objects.filter(airing__show=drama, airing__week=1).order_by("number")
    set_break_overrides(drama, {each.pk: {"audience": {"A18-49": [3333, 300]}} for each in (first, second)}, user=None)
    Break.objects.filter(pk=first.pk).update(aired=True)
    assert sources("inventory:show", drama)[:4] == ["Forecast", "Show", "Week", "Show"]
    assert sources("inventory:show_week", drama, 1) == ["Aired", "Aired", "Break", "Show", "Forecast", "Show"]
    as_manager.post(url("show", drama), {f"d{adults.pk}-mean": "7k"})
    assert sources("inventory:show", drama)[:4] == ["Override", "Show", "Week", "Show"]


def test_the_chart_puts_figures_on_its_scale_and_leaves_gaps_off_air(season):
    chart = draw(season, {date(2027, 1, 4): 1000}, {}, {1: [2000, 608], 2: [2000, 608], 4: [2000, 608]}, {})
    height_of = {tick.label: tick.at for tick in chart.viewers}

    def heights(path):
        return {round(float(each)) for each in re.findall(r" ([\d.]+)", path)}

    assert heights(chart.past) == {height_of["1"]}
    assert heights(chart.forecast) == {height_of["2"]}
    assert heights(chart.band) == {height_of["1"], height_of["3"]}
    assert chart.forecast.count("M") == chart.band.count("Z") == 2


def test_deleting_a_series_tells_those_who_listen(as_manager, season, history):
    heard = []

    def listen(first, last, **signal):
        heard.append((first, last))

    ratings_changed.connect(listen)
    series = RatingSeries.objects.get(show="drama")
    assert "Break 3" in as_manager.get(url("series", season, series)).text
    assert [row[0] for row in as_manager.get(url("history", season), {"q": "DRA"}).context["rows"]] == [series]
    assert (
        "150 ratings deleted" in as_manager.post(url("delete_series", season), {"series": series.pk}, follow=True).text
    )
    assert heard == [(date(2026, 9, 15), date(2027, 8, 24))]
    assert set(load_history().show) == {"news", "saturday quiz", "saturday cartoons"}


def test_a_short_history_cannot_be_backtested(as_manager, season, history):
    text = as_manager.post(url("backtest", season), {"first_month": 9}, follow=True).text
    assert "too short for a backtest" in text
    assert "from 14 Sep 2026 to 28 Aug 2027" in text


def test_the_backtest_is_stored_as_it_came_and_goes_out_of_date(as_manager, season):
    add_ratings("News", 5000, weeks=150)
    add_ratings("Drama", 9000, weeks=150)
    run_backtest(first_month=9, user=None)
    assert season_tests(Backtest.objects.get()) == backtest(load_history())
    text = as_manager.get(url("backtest", season)).text
    assert "rest on 2 seasons only" in text
    assert "is out of date" not in text
    add_ratings("Film", 100)
    assert "is out of date" in as_manager.get(url("backtest", season)).text


def test_query_counts_do_not_grow_with_the_shows(as_manager, make_season, history):
    def counts(shows):
        season = make_season(f"{shows} shows", weeks=2, shows=shows)
        for show in season.shows.all():
            match_show(show, like="NEWS", user=None)
            add_ratings(f"{season}, {show}", 100, weeks=2)
        apply_forecast(make_forecast(season, user=None), user=None)
        pages = [url(name, season) for name in ("overview", "apply", "history")] + [url("show", show)]
        as_manager.get(pages[0])
        with CaptureQueriesContext(connection) as queries:
            assert all(as_manager.get(each).status_code == 200 for each in pages)
        return len(queries)

    assert counts(2) == counts(6)


def test_a_manager_forecasts_applies_and_overrides_in_a_browser(page, sign_in, manager, season, history, mean):
    sign_in(manager)
    page.goto(url("overview", season))
    page.get_by_role("button", name="Make a forecast").click()
    page.get_by_role("link", name="Review and apply").click()
    page.get_by_label("All shows").uncheck()
    page.get_by_label("Drama").check()
    page.get_by_role("button", name="Apply to the ticked shows").click()
    page.get_by_text("applied to 1 show.").wait_for()
    assert (mean("News"), mean("Drama")) == (1000, pytest.approx(9000, rel=0.2))
    season.refresh_from_db()
    assert season.risk == Forecast.objects.get().risk

    page.get_by_role("link", name="Drama").click()
    expect(page.get_by_role("img", name="past audiences, and a forecast")).to_be_visible()
    page.get_by_label("A18-49 audience").fill("7.5k")
    page.get_by_role("button", name="Save overrides").click()
    page.get_by_text("The overrides are saved").wait_for()
    assert mean("Drama") == 7500
