"""A case becomes a season, and the season becomes the same case."""

import io
import json
from dataclasses import replace

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from benchmarks.make_case import make_case
from engine.case_file import parse_case, read_case
from engine.paper_cases import paper_case
from inventory.models import Season
from planning.cases.building import build_case
from planning.cases.loading import load_case
from planning.models import Pin
from tests.engine.tiny_cases import tiny_case
from tests.planning.conftest import cola_wars
from tests.requests_app.entering import enter_request

pytestmark = pytest.mark.django_db


def run(*args):
    output = io.StringIO()
    call_command(*map(str, args), stdout=output)
    return output.getvalue()


def same_but_for_the_order_of_pairs(case):
    return replace(case, conflicts=tuple(sorted({tuple(sorted(pair)) for pair in case.conflicts})))


def write(tmp_path, content, name="case.json"):
    (tmp_path / name).write_text(json.dumps(content))
    return tmp_path / name


def test_a_full_case_survives_load_and_dump(tmp_path):
    content = make_case("month", full=True)
    run("load_case", write(tmp_path, content))
    assert parse_case(json.loads(run("dump_case", content["name"]))) == same_but_for_the_order_of_pairs(
        parse_case(content)
    )


def test_the_papers_case_survives():
    case = paper_case("5.2")
    assert build_case(load_case(case)) == same_but_for_the_order_of_pairs(case)


@pytest.mark.parametrize("seed", range(12))
def test_random_cases_with_every_term_survive(seed):
    case = replace(tiny_case(seed, full=True), name="Tiny")
    assert build_case(load_case(case)) == same_but_for_the_order_of_pairs(case)


def pinned_case():
    content = cola_wars()
    content["breaks"][0]["aired"] = True
    content["requests"][0]["pinned"] = [
        {"show": "News", "week": 1, "day": 1, "number": 1, "seconds": 30},
        {"show": "Film", "week": 3, "day": 6, "number": 1, "seconds": 15, "make_good": True},
    ]
    return content


def test_pins_aired_breaks_and_make_goods_survive(tmp_path):
    run("load_case", write(tmp_path, pinned_case()))
    run("dump_case", "Cola wars", "--out", tmp_path / "again.json")
    assert read_case(tmp_path / "again.json") == parse_case(pinned_case())


def test_a_manager_releases_the_pins_that_have_not_aired(client_for, manager):
    fizz = load_case(parse_case(pinned_case())).requests.get(code="Fizz")
    client_for(manager).post(f"/requests/{fizz.pk}/release-pins/")
    assert [pin.slot.aired for pin in Pin.objects.all()] == [True]


def test_a_case_without_a_name_takes_the_files(tmp_path):
    content = cola_wars()
    del content["name"]
    run("load_case", write(tmp_path, content, "spring.json"))
    assert Season.objects.get().name == "spring"


def test_a_case_with_terms_that_a_season_cannot_store_is_refused(tmp_path):
    content = cola_wars() | {"format": "salesplan-case/2"}
    content["breaks"][0]["reserved"], content["requests"][0]["mix"] = 15, {"week": {"1": [0, 0]}}
    with pytest.raises(CommandError, match='a season cannot store "reserved" or "mix", so nothing was loaded'):
        run("load_case", write(tmp_path, content))
    assert not Season.objects.exists()


def test_loading_never_overwrites_a_season(tmp_path, sales):
    path = write(tmp_path, cola_wars())
    run("load_case", path)
    with pytest.raises(CommandError, match="already a season named “Cola wars”"):
        run("load_case", path)
    run("load_case", path, "--name", "Again", "--owner", "sales")
    assert sales.requests.filter(season__name="Again").count() == 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"service_level": 1.5}, "service_level"),
        ({"id": "x" * 300}, "longer than"),
        ({"until": [9999, 1]}, "week 9999"),
    ],
)
def test_a_faulty_case_is_refused_whole(tmp_path, change, message):
    content = cola_wars() | {"conflicts": []}
    content["requests"][0] |= change
    with pytest.raises(CommandError, match=message):
        run("load_case", write(tmp_path, content))
    assert not Season.objects.exists()


def test_an_unknown_season_is_answered_with_the_known_ones(rivals):
    with pytest.raises(CommandError, match=r"no season named “Cola”.*“Cola wars”"):
        run("dump_case", "Cola")


def test_competing_clients_become_pairs_of_submitted_requests(season, sales):
    def enter(client, submit=True, **fields):
        fields |= {"client": client, "demographic": "A18-49", "ad_count": 2, "no_guarantee": "on"}
        return enter_request(season, sales, fields, submit=submit).code

    fizz = enter("Fizz", competitors="Pop\nNot a client yet")
    pops = [enter("Pop"), enter("Pop")]
    enter("Pop", submit=False)
    bank = enter("Bank")
    case = build_case(season)
    assert [request.id for request in case.requests] == [fizz, *pops, bank]
    assert {frozenset(pair) for pair in case.conflicts} == {frozenset((fizz, pop)) for pop in pops}


def test_building_a_larger_case_takes_no_more_queries(rivals, django_assert_num_queries):
    larger = load_case(parse_case(make_case("month", full=True)))
    with CaptureQueriesContext(connection) as queries:
        build_case(rivals)
    with django_assert_num_queries(len(queries)):
        build_case(larger)
