"""Every export imports back unchanged, and makes the same case of an empty season."""

from dataclasses import replace

import pytest

from benchmarks.make_case import make_case
from engine.case_file import parse_case
from inventory.models import Break, Season
from inventory.overrides import set_break_overrides
from inventory.seasons import save_season
from planning.cases.building import build_case
from planning.cases.loading import load_case
from requests_app.models import Category, Client
from requests_app.versions import snapshot
from salesplan_site.demo import install, schedule
from tests.imports.files import counts, errors, export, save
from tests.requests_app.entering import enter_request

KINDS = ("schedule", "rates", "audiences", "requests")


def terms(season):
    shows = {show.pk: show.name for show in season.shows.all()}
    found = {}
    for request in season.requests.all():
        own = snapshot(request.terms, request.status, request.owner, ())
        own["show_goals"] = {shows[int(pk)]: goal for pk, goal in own["show_goals"].items()}
        own["barred_shows"] = {shows[pk] for pk in own["barred_shows"]}
        for grid in ("week", "show"):  # an empty grid's unit means nothing
            own[f"{grid}_goal_unit"] = own[f"{grid}_goals"] and own[f"{grid}_goal_unit"]
        found |= {(request.code, name): value for name, value in own.items()}
    return found


def check_round_trip(season, file_type):
    empty = Season.objects.create(name="Copy", first_monday=season.first_monday, weeks=season.weeks)
    for kind in KINDS:
        file = export(kind, season, file_type)
        back = save(kind, season, file, skip=True)
        assert (errors(back), counts(back)[:2], back.unlisted, back.unknown) == ([], (0, 0), 0, 0), kind
        copied = save(kind, empty, file, skip=True)
        assert (errors(copied), copied.counts["changed"]) == ([], 0), kind
    original, copy = build_case(season), build_case(empty)
    assert {each.place: each for each in copy.breaks} == {each.place: each for each in original.breaks}
    # A client's own rates are among the season's settings.
    assert [replace(each, penalties={}) for each in copy.requests] == [
        replace(each, penalties={}) for each in original.requests
    ]
    assert copy.conflicts == original.conflicts
    # Nobody has sent the copy back, so it is a draft.
    assert terms(empty) == {key: "draft" if value == "returned" else value for key, value in terms(season).items()}


@pytest.mark.parametrize("file_type", ["csv", "xlsx"])
def test_an_irregular_case(db, file_type):
    data = make_case("month", seed=1, full=True)
    del data["breaks"][20], data["breaks"][4:9]
    data["breaks"][1] |= {"seconds": 45, "price": 1.234, "premium": 0}
    data["breaks"][2]["audience"].popitem()
    data["requests"][0]["penalties"] = {"week_short": 3000}
    for request in data["requests"]:
        request.pop("pinned", None)
    check_round_trip(load_case(parse_case(data), name="Irregular"), file_type)


def test_the_demo_season(manager, sales):
    season = schedule.create_season(manager)
    install._enter_requests(season, sales, [sales], manager)
    check_round_trip(season, "csv")


@pytest.mark.parametrize("file_type", ["csv", "xlsx"])
def test_text_that_looks_like_a_formula(make_season, sales, file_type):
    season = make_season(shows=["=1+1", "-Late; Show: 2", "24"])
    show = season.shows.all()[1]
    set_break_overrides(show, {Break.objects.filter(airing__show=show)[0].pk: {"seconds": 30}}, user=None)
    fields = {"client": "@Home", "phone": "+44 20", "comments": "=cmd\nline two", "demographic": "A18-49"}
    enter_request(season, sales, fields | {"ad_count": 2, "target": 900, f"show_{show.pk}": 1})
    if file_type == "csv":
        assert b"\r\n'=1+1," in export("rates", season)
    check_round_trip(season, file_type)


@pytest.mark.parametrize("file_type", ["csv", "xlsx"])
def test_stored_names_with_control_characters_come_back_as_themselves(make_season, sales, file_type):
    season = make_season(shows=["Ne\x0bws\x07", "Dra\x9cma\n2"])
    save_season(season, user=None, renamed={season.demographics.last(): "Main\x1b shoppers\ufffe"})
    fields = {"client": "Cola", "category": "Food", "demographic": "A18-49", "ad_count": 2, "target": 900}
    request = enter_request(season, sales, fields | {f"show_{season.shows.first().pk}": 1})
    Client.objects.update(name="Co\x08la")
    Category.objects.update(name="Fo\x1fod\x0c")
    season.requests.update(product="Ca\x01ns", demographic=season.demographics.last())
    before = build_case(season)
    for kind in KINDS:
        back = save(kind, season, export(kind, season, file_type), skip=True)
        assert (errors(back), counts(back)[:2]) == ([], (0, 0)), kind
    assert (build_case(season), season.requests.get().version) == (before, request.version)
