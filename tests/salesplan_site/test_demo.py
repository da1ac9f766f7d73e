import re
import subprocess
import sys
import zipfile

from django.utils import timezone

from accounts.models import User
from audiences.models import Backtest, Forecast
from benchmarks.visitor import Visitor
from delivery.make_goods import find_offer
from delivery.models import Settlement
from delivery.pacing import pacings
from inventory.models import Season
from planning.cases.building import build_case
from planning.models import Booking
from requests_app.models import Option, Request
from salesplan_site.demo import on_air, saved_plans
from salesplan_site.demo.install import load_data, plan, start_delivery
from tests.support import ROOT, address_in, read_until, running


def test_the_demo_has_an_upfront_with_every_deal_term_and_a_season_in_mid_delivery(db):
    load_data()
    check_upfront(Season.objects.first())
    check_delivery(Season.objects.get(note=on_air.NOTE))


def check_delivery(season):
    plan(season)
    start_delivery()
    start_delivery()
    assert season.first_monday < timezone.localdate() < season.last_day
    waiting = [each for each in pacings(season, User.objects.get(username="sales")) if each.needs_choice]
    assert 0 < waiting[0].outlook.total.delivered < waiting[0].outlook.guarantee
    assert find_offer(Booking.objects.get(pk=waiting[0].booking_id), waiting[0]).restores
    assert sum(not each.outlook.is_short for each in pacings(season)) > len(on_air.DEALS) / 2
    assert Settlement.objects.count() == 1


def check_upfront(season):
    assert not Booking.objects.exists()
    assert Forecast.objects.filter(season=season).exists()
    assert len(Backtest.objects.get().seasons) >= 2
    case = build_case(season)
    requests = case.requests

    for each in Season.objects.all():
        assert saved_plans.path_for(build_case(each)).exists(), "The demo changed. Run: python -m salesplan_site.demo"
    assert Season.objects.filter(name="paper-5.2").exists()
    assert (season.weeks, "invented" in season.note) == (52, True)
    assert 38 <= season.requests.values("client").distinct().count() <= 42
    assert 0 < season.requests.filter(owner__username="sales").count() < season.requests.count()
    assert set(season.requests.values_list("status", flat=True)) == set(Request.Status.values)

    assert case.penalties.premium > 0
    assert any(break_.premium for break_ in case.breaks)
    assert len({break_.price for break_ in case.breaks if break_.place.show == "Harbor Lights"}) > 1
    assert {request.week_basis for request in requests} == {"ads", "audience", "spend"}
    assert {seconds for request in requests for seconds in request.ads} == {15, 30, 60}
    for term in ("budget", "show_goals", "barred_shows", "max_per_airing", "category", "penalties"):
        assert any(getattr(request, term) for request in requests), term
    assert any(request.target is None for request in requests)
    assert case.conflicts
    assert any(request.terms.hiatus_weeks(season) for request in season.requests.all())
    assert any(request.dayparts for request in season.requests.all())
    assert set(season.requests.values_list("show_goal_unit", flat=True)) == {"percent", "units"}
    assert set(Option.objects.values_list("exercised_percent", flat=True)) == {None, -20}

    figure_one = season.requests.get(client__name="Figure One Foods")
    assert (figure_one.ad_count, figure_one.service_level, figure_one.owner.username) == (160, 0.99, "sales")
    assert round(sum(figure_one.week_goals.values()), 2) == 100.09
    assert list(figure_one.terms.show_units.values()) == [3, 7, 10, 5, 5, 4, 12, 10]


def test_the_demo_runs_from_a_wheel_and_keeps_its_data(local_env, tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    installed = tmp_path / "site-packages"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(installed)

    env = local_env | {"PYTHONPATH": str(installed), "DATABASE_URL": "the demo must not use this"}
    demo = ("demo", "--port", 0, "--data-dir", tmp_path / "demo")
    options = {"cwd": tmp_path, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with running(env, *demo, **options) as server:
        output = read_until(server, "invented")
        password = re.search(r"manager +(\S+)", output)[1]
        for username in ("sales", "manager", "admin"):
            visitor = Visitor(address_in(output))
            assert "Planned revenue" in visitor.sign_in(username, password).text
        assert "--accent" in visitor.get("/static/css/tokens.css").text
        assert "Harbor Lights" in visitor.get("/seasons/3/inventory/").text
        assert "Short, cash chosen" in visitor.get("/seasons/2/delivery/").text

    with running(env, *demo, "--password", "chosen", **options) as server:
        output = read_until(server, "invented")
        assert "Adding a plan" not in output
        assert "Planned revenue" in Visitor(address_in(output)).sign_in("manager", "chosen").text
