"""Each hard rule, with a plan that just keeps it and one that just breaks it."""

import json
import pickle

import pytest

from engine.check import plan_faults
from engine.model.faults import Rule
from engine.plan import Plan
from tests.engine.by_hand import case_of, order, slot, spot

BREAKS = [slot(), slot(number=2), slot(day=2), slot(week=2), slot("Film", seconds=90)]
MAKE_GOOD = spot(number=2, make_good=True)

RULES = {
    "second spot": (case_of(BREAKS, order()), [spot(), spot(number=2)], [spot(), spot()]),
    "overfills": (
        case_of(BREAKS, order(), order("Tea", {30: 1, 31: 1})),
        [spot(), spot(of="Tea")],
        [spot(), spot(of="Tea", seconds=31)],
    ),
    'competitor "Cola"': (
        case_of(BREAKS, order(category="Drinks"), order("Tea", category="Drinks"), order("Van", category="Cars")),
        [spot(), spot(of="Van"), spot(of="Tea", number=2)],
        [spot(), spot(of="Tea")],
    ),
    'competitor "Tea"': (  # pairs are not transitive
        case_of(BREAKS, order(), order("Tea"), order("Gin"), conflicts=(("Cola", "Tea"), ("Gin", "Tea"))),
        [spot(), spot(of="Gin")],
        [spot(of="Tea"), spot(of="Gin")],
    ),
    "outside the request's weeks": (case_of(BREAKS, order(weeks=frozenset({2}))), [spot(week=2)], [spot()]),
    "weeks or dates": (case_of(BREAKS, order(first_day=(1, 2))), [spot(day=2), spot(week=2)], [spot()]),
    "or dates": (case_of(BREAKS, order(last_day=(1, 1))), [spot()], [spot(day=2)]),
    "barred show": (case_of(BREAKS, order(barred_shows=frozenset({"Film"}))), [spot()], [spot("Film")]),
    "max_per_airing": (case_of(BREAKS, order(max_per_airing=1)), [spot(), spot(day=2)], [spot(), spot(number=2)]),
    "no estimate": (case_of([slot(), slot("Film", audience={})], order()), [spot()], [spot("Film")]),
    "pinned, but is not in the plan": (case_of(BREAKS, order(pinned=(spot(),))), [spot()], [spot(number=2)]),
    "has aired": (
        case_of([slot(aired=True)], order(pinned=(spot(),)), order("Tea")),
        [spot()],
        [spot(), spot(of="Tea")],
    ),
    "beyond the 1 ads": (case_of(BREAKS, order(ads={30: 1})), [spot()], [spot(), spot(number=2)]),
    "beyond the 0 ads": (case_of(BREAKS, order()), [], [spot(seconds=15)]),
    "make-good that is not pinned": (
        case_of(BREAKS, order(ads={30: 1}, pinned=(MAKE_GOOD,))),
        [spot(), MAKE_GOOD],
        [spot(make_good=True), MAKE_GOOD],
    ),
    "no request": (case_of(BREAKS, order()), [spot()], [spot(of="Tea")]),
    "does not exist": (case_of(BREAKS, order()), [spot()], [spot(week=3)]),
    "reserved for make-goods": (
        case_of([slot(reserved=30)], order(pinned=(spot(),)), order("Tea")),
        [spot()],
        [spot(of="Tea"), spot()],
    ),
    "below its least share": (case_of(BREAKS, order(optional=True)), [], [spot()]),
    'package "Drinks" is taken without "Tea"': (
        case_of(BREAKS, *(order(name, {30: 1}, optional=True, package="Drinks") for name in ("Cola", "Tea"))),
        [spot(), spot(of="Tea")],
        [spot()],
    ),
}


@pytest.mark.parametrize("words", RULES)
def test_hard_rule(words):
    case, kept, broken = RULES[words]
    assert plan_faults(case, Plan(spots=tuple(kept), cost=0)) == []
    (fault,) = plan_faults(case, Plan(spots=tuple(broken), cost=0))
    assert words in fault


@pytest.mark.parametrize(
    ("cost", "bound", "words"),
    [(99, None, "states a cost of 99.00, but it costs 100.00"), (float("nan"), 0, "nan"), (100, 101, "bound 101.00")],
)
def test_a_plan_must_state_its_own_cost_and_a_bound_below_it(cost, bound, words):
    case = case_of(BREAKS, order(week_goals={1: 2}))
    assert plan_faults(case, Plan(spots=(spot(),), cost=100, bound=100)) == []
    (fault,) = plan_faults(case, Plan(spots=(spot(),), cost=cost, bound=bound))
    assert words in fault


@pytest.mark.parametrize(
    ("profit", "ceiling", "code"),
    [(None, None, Rule.WRONG_PROFIT), (501, None, Rule.WRONG_PROFIT), (500, 499, Rule.WRONG_CEILING)],
)
def test_a_plan_must_state_its_own_profit_and_a_ceiling_above_it(profit, ceiling, code):
    case = case_of(BREAKS, order(price=1000), objective="profit")
    assert plan_faults(case, Plan(spots=(spot(),), cost=0, profit=500, ceiling=500)) == []
    (fault,) = plan_faults(case, Plan(spots=(spot(),), cost=0, profit=profit, ceiling=ceiling))
    assert fault.code == code


def test_a_fault_is_a_string_with_a_code_and_its_subjects():
    case, _, broken = RULES['competitor "Cola"']
    (fault,) = pickle.loads(pickle.dumps(plan_faults(case, Plan(spots=tuple(broken), cost=0))))
    assert (fault.code, fault.spot, fault.competitor) == (Rule.COMPETITOR, spot(of="Tea"), "Cola")
    text = 'the 30 s spot of "Tea" in "News", week 1, day 1, break 1 shares the break with its competitor "Cola"'
    assert json.loads(json.dumps([fault])) == [fault] == [text]


def test_each_hard_rule_has_a_code_of_its_own():
    codes = {plan_faults(case, Plan(spots=tuple(broken), cost=0))[0].code for case, _, broken in RULES.values()}
    assert codes == set(Rule) - {Rule.WRONG_COST, Rule.WRONG_BOUND, Rule.WRONG_PROFIT, Rule.WRONG_CEILING}
