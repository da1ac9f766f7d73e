import json
import re
from dataclasses import replace

import pytest

from engine.appraisal import appraise
from engine.case import Place, Range, Show, Spot
from engine.case_file import CaseError, case_to_dict, parse_case, read_case
from engine.plan import Plan
from engine.plan_file import parse_plan, plan_to_dict
from tests.engine.files.test_case_file import GONE, example

PIN = {"show": "News", "week": 1, "number": 1, "seconds": 30}


def market(*changes):
    return example(*changes, version=2)


def test_every_key_of_the_example_is_read_and_written_again():
    case = parse_case(market())
    (cola, juice), (news, film) = case.requests, case.breaks
    assert (case.objective, case.shows["Film"], case.quarter_of(15)) == ("profit", Show("One", "prime"), "1Q")
    assert (news.reserved, case.scatter_for(news)[1], case.scatter_for(film)) == (30, (0.25, 0.65), ((1, 0.5),))
    assert (cola.price, cola.optional, cola.package, cola.least_target) == (42_000, True, "Northgate", 1_120_000)
    assert (cola.ads, cola.lengths, cola.mix["show"]) == ({}, {30: 0.8, 15: 0.2}, {"*": Range(0, 0.6)})
    assert (cola.mix_basis, juice.committed) == ({"quarter": "spend", "daypart": "audience"}, True)
    assert parse_case(json.loads(json.dumps(case_to_dict(case)))) == case


def test_the_example_earns_what_is_worked_out_by_hand():
    news, film = Place("News", 1, 1, 1), Place("Film", 15, 1, 1)
    appraisal = appraise(
        parse_case(market()), [Spot("Cola", news, 30), Spot("Cola", film, 30), Spot("Juice", news, 30)]
    )
    safe = 1_500_000 - 1.2815515655 * 160_000
    assert appraisal.revenue == pytest.approx(42_000 * safe / 1_400_000 + 11_000)
    assert appraisal.scatter_value == pytest.approx((22.5 + 37.5 * 0.65 + 30 * 0.25) / 30 * 14_400 + 3 * 0.5 * 27_000)
    assert (appraisal.cost.total, [part.outcome for part in appraisal.requests.values()]) == (0, ["trimmed", "taken"])
    assert appraisal.requests["Cola"].guarantee == pytest.approx(safe)


def test_a_case_that_uses_nothing_new_is_written_as_version_1():
    case = parse_case(example(("format", "salesplan-case/2"), ("objective", "penalties"), ("breaks.0.reserved", 0)))
    assert case_to_dict(case) == case_to_dict(parse_case(example()))
    assert case_to_dict(case)["format"] == "salesplan-case/1"
    reserved = replace(case, breaks=(replace(case.breaks[0], reserved=15),))
    assert case_to_dict(reserved)["format"] == "salesplan-case/2"


def test_one_basis_serves_every_mix_but_lengths():
    changes = ("requests.0.mix_basis", "audience"), ("requests.0.mix", {"week": {"1": [0, 1]}, "length": {"*": [0, 1]}})
    assert parse_case(market(*changes)).requests[0].mix_basis == {"week": "audience"}


def test_a_plan_keeps_its_profit_and_ceiling():
    plan = Plan(spots=(), cost=1, profit=-5, ceiling=-4)
    assert (parse_plan(plan_to_dict(plan)), plan.gap) == (plan, pytest.approx(0.2))
    assert plan_to_dict(Plan(spots=(), cost=1)).keys() == {"cost", "bound", "spots"}


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("format", "salesplan-case/1", 'the key "objective" needs "format": "salesplan-case/2"'),
        ("objective", "Profit", 'objective: must be "penalties" or "profit", not "Profit"'),
        ("objective", GONE, 'scatter: needs "objective": "profit"'),
        ("shows", [], "shows: must be an object"),
        ("shows.Film", GONE, 'mix.daypart: "shows" gives no daypart for "Film"'),
        ("shows.Film.chanel", "Two", 'shows["Film"]: unknown key "chanel" (did you mean "channel"?)'),
        ("shows.Film.channel", "*", 'shows["Film"].channel: "*" cannot be a name'),
        ("quarters.1Q", [16, 27], 'mix.quarter: week 15 is in none of "quarters"'),
        ("quarters.1Q", [14, 27], 'quarters: week 14 is in both "4Q" and "1Q"'),
        ("quarters.1Q", [27, 15], 'quarters["1Q"]: its first week, 27, is after its last, 15'),
        ("scatter.1", [0.25, 1.2], "scatter[1]: multiples must not rise, and 1.2 follows 1"),
        ("scatter.1", [0.5, 0.65], "scatter: the shares must sum to at most 1, not 1.25"),
        ("scatter.1", 0.5, "scatter[1]: must be [share, multiple]"),
        ("breaks.1.scatter", [[15, 1]], "breaks[1].scatter[0] share: must be a share, at most 1, not 15"),
        ("breaks.0.reserved", 151, "breaks[0].reserved: 151 s is more than the break's 150 s"),
        ("breaks.0.reserved", -1, "breaks[0].reserved: must be a whole number"),
        ("requests.0.price", "42000", 'request "Cola": price: must be a number'),
        ("requests.0.price", GONE, 'lengths: needs "price"'),
        ("requests.0.target", 0, 'lengths: needs "target" above 0'),
        ("requests.0.budget", 0, 'price: cannot stand beside "budget"'),
        ("requests.0.ads", {}, 'lengths: cannot stand beside "ads"'),
        ("requests.0.week_goals", {"1": 1}, 'lengths: cannot stand beside "week_goals"'),
        ("requests.0.lengths", {"30": 0.8}, "lengths: the shares must sum to 1, not 0.8"),
        ("requests.0.lengths", {"30s": 1}, "lengths key: must be a whole number"),
        ("requests.0.least_share", 0, "least_share: must be above 0"),
        ("requests.0.least_share", 80, "least_share: must be a share, at most 1, not 80"),
        ("requests.0.optional", "yes", "optional: must be true or false"),
        ("requests.0.optional", False, 'package: needs "optional" to be true'),
        ("requests.0.pinned", [PIN], 'optional: cannot stand beside "pinned"'),
        ("requests.0.committed", True, 'committed: cannot stand beside "optional"'),
        ("requests.0.mix.days", {}, 'mix: unknown key "days"'),
        ("requests.0.mix.daypart", {"prim": [0, 1]}, 'the case has no daypart "prim" (did you mean "prime"?)'),
        ("requests.0.mix.show", {"Quiz": [0, 0]}, 'mix.show: the case has no show "Quiz"'),
        ("requests.0.mix.show", {"*": [0.1, 1]}, 'mix.show["*"]: its least must be 0, not 0.1'),
        ("requests.0.mix.show", {"News": [0.6, 0.5]}, "its least, 0.6, is above its most, 0.5"),
        ("requests.0.mix.show", {"News": 0.5}, 'mix.show["News"]: must be [least, most], not 0.5'),
        ("requests.0.mix.week", {"W1": [0, 1]}, 'mix.week key: must be a whole number from 1 to 9,999, not "W1"'),
        ("requests.0.mix_basis", ["ads"], 'mix_basis: must be "ads", "audience" or "spend", not ["ads"]'),
        ("requests.0.mix_basis", {"length": "spend"}, 'mix_basis.length: lengths are always on "ads"'),
        ("requests.1.least_share", 1, 'committed: cannot stand beside "least_share"'),
        ("requests.1.ads", {}, 'committed: needs "ads"'),
    ],
)
def test_a_fault_names_its_key_and_its_cause(path, value, words):
    with pytest.raises(CaseError, match=re.escape(words)):
        parse_case(market((path, value)))


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"price": None}, 'it needs a "price" or a "budget", or to be "committed"'),
        ({"ads": {"30": 0}}, 'price: needs some "ads"'),
        ({"target": 0, "service_level": 0.9}, 'price: needs a "target" above 0, or none'),
        ({"least_share": 0.5}, 'least_share: needs "target"'),
        ({"pinned": [PIN | {"make_good": True}]}, 'pinned: a deal with a price and a make-good must be "committed"'),
    ],
)
def test_a_deal_that_is_not_committed_needs_more(terms, words):
    deal = market()["requests"][1] | {"committed": False}
    parse_case(market(("requests.1", deal)))
    with pytest.raises(CaseError, match=re.escape(words)):
        parse_case(market(("requests.1", deal | terms)))


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ("breaks", [PIN | {"audience": {"A18-49": [1e-310, 0]}}], 'average break in the target of request "Cola"'),
        ("scatter", [[0.01, 1]] * 51, "51 steps in a scatter curve"),
        ("quarters", {f"Q{week}": [week, week] for week in range(1, 502)}, "501 quarters"),
        ("requests.0.lengths", {str(seconds): 1 / 101 for seconds in range(1, 102)}, '101 lengths in request "Cola"'),
    ],
)
def test_the_limits_cover_the_new_terms(tmp_path, path, value, words):
    (tmp_path / "case.json").write_text(json.dumps(market((path, value))))
    with pytest.raises(CaseError, match=words):
        read_case(tmp_path / "case.json")
