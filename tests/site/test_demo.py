import re
import subprocess
import sys
import zipfile

from inventory.models import Season
from planning.case_building import build_case
from requests_app.models import Option, Request
from salesplan_site.demo import saved_plans
from salesplan_site.demo.install import load_data
from tests.site.visitor import Visitor, address_in, read_until
from tests.support import ROOT, running


def test_the_demo_season_uses_every_deal_term(db):
    load_data()
    season = Season.objects.first()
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
    assert any(request.hiatus_weeks for request in season.requests.all())
    assert any(request.dayparts for request in season.requests.all())
    assert set(season.requests.values_list("show_goal_unit", flat=True)) == {"percent", "units"}
    assert set(Option.objects.values_list("exercised_percent", flat=True)) == {None, -20}

    figure_one = season.requests.get(client__name="Figure One Foods")
    assert (figure_one.ad_count, figure_one.service_level, figure_one.owner.username) == (160, 0.99, "sales")
    assert round(sum(figure_one.week_goals.values()), 2) == 100.09
    assert list(figure_one.show_units.values()) == [3, 7, 10, 5, 5, 4, 12, 10]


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
            assert "Planned revenue" in visitor.sign_in(username, password)
        assert "--accent" in visitor.get("/static/css/tokens.css")
        assert "Harbor Lights" in visitor.get("/seasons/2/inventory/")

    with running(env, *demo, "--password", "chosen", **options) as server:
        output = read_until(server, "invented")
        assert "Adding a plan" not in output
        assert "Planned revenue" in Visitor(address_in(output)).sign_in("manager", "chosen")
