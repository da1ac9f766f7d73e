"""Each kind of reason, from a case small enough to check by hand. The rates are those of tests.engine.by_hand."""

from dataclasses import replace
from statistics import NormalDist

import pytest

from engine.analysis.reasons import explain
from engine.analysis.reasons.context import Cause
from engine.analysis.reasons.unplaced import explain_unplaced
from engine.analysis.snapshot import Snapshot
from engine.check import broken_rules
from tests.engine.by_hand import RATES, case_of, order, slot, spot

NAMES = {"Tea": "Tea Ltd", "Van": "Van Ltd"}
ONE_DEVIATION = NormalDist().cdf(1)
WEEK_2 = frozenset({2})


def reasons(case, spots, names=NAMES):
    """Cola's, by the week or show, or by the kind."""
    assert not any(broken_rules(case, spots))
    found = explain.missed_goals(Snapshot.of(case, spots), 0, "${:,.0f}".format, names)
    return {reason.key or reason.kind: reason for reason in found}


def test_goals_that_are_met_need_no_reason():
    cola = order(ads={30: 1}, week_goals={1: 1}, show_goals={"News": 1}, target=900, service_level=ONE_DEVIATION)
    assert reasons(case_of([slot(price=5)], replace(cola, budget=10)), [spot()]) == {}


def test_too_few_breaks():
    case = case_of([slot(), slot("Film"), slot(week=2)], order(week_goals={1: 2}, barred_shows=frozenset({"Film"})))
    reason = reasons(case, [spot(), spot(week=2)])[1]
    assert (reason.cause, reason.wanted, reason.planned, reason.penalty) == (Cause.TOO_FEW_BREAKS, 2, 1, 100)
    assert reason.text == (
        "Even with no other buyer, at most 1 of its ads could air in this week. "
        "Of the 2 breaks in this week, 1 is in a show that it rules out and 1 already holds one of its ads."
    )


def test_a_limit_per_airing_leaves_too_few_breaks():
    breaks = [*(slot(number=number) for number in (1, 2, 3, 4)), slot("Film"), slot("Film", 2)]
    case = case_of(breaks, order(ads={30: 3}, show_goals={"News": 3}, max_per_airing=2))
    reason = reasons(case, [spot(), spot("Film"), spot("Film", 2)])["News"]
    assert "at most 2 of its ads could air in this show" in reason.text


def test_a_show_or_week_without_breaks():
    found = reasons(case_of([slot()], order(ads={30: 1}, show_goals={"Gone": 1}, week_goals={9: 1})), [spot()])
    assert {key: reason.text for key, reason in found.items()} == {
        "Gone": "No break in this show falls in its weeks and dates.",
        9: "No break in this week falls in its weeks and dates.",
    }


def test_sold_out_and_to_whom():
    van = order("Van", {30: 1}, week_goals={1: 1}, penalties={"week_short": 250})
    case = case_of([slot(seconds=30), slot(week=2)], order(ads={30: 1}, week_goals={1: 1}), van)
    spots = [spot(week=2), spot(of="Van")]
    reason = reasons(case, spots)[1]
    assert (reason.cause, reason.text) == (Cause.SOLD_OUT, "Of the 1 break in this week, 1 is sold out (to Van Ltd).")
    assert reason.remedy_text == (
        "The cheapest step is swapping its 30 s ad in News (week 2, Monday, break 1) with an ad of Van Ltd in "
        "News (week 1, Monday, break 1). That raises the plan's penalty by $150: "
        "$250 more for Van Ltd and $100 less for its week goals."
    )
    unnamed = reasons(case, spots, names=None)[1]
    assert "Van" not in repr(unnamed)
    assert unnamed.remedy_text.endswith("That raises the plan's penalty by $150.")


def test_a_competitor_holds_the_breaks_and_is_booked():
    tea = order("Tea", {30: 1}, category="Drinks", pinned=(spot("Film", of="Tea"),))
    case = case_of([slot(), slot("Film")], order(ads={30: 1}, show_goals={"Film": 1}, category="Drinks"), tea)
    reason = reasons(case, [spot(), *tea.pinned])["Film"]
    assert (reason.cause, reason.penalty, reason.remedy) == (Cause.COMPETITOR, 300, None)
    assert reason.text == (
        "Of the 1 break in this show, 1 holds a competitor (Tea Ltd). "
        "Others' booked or pinned spots, which no run moves, shut 1 of them."
    )


@pytest.mark.parametrize(
    ("ads", "goal", "nearest"), [({30: 2}, 1.4, "1 and 2 ads"), ({15: 1, 30: 1}, 1.2, "1 and 1.5")]
)
def test_a_fraction_of_an_ad(ads, goal, nearest):
    case = case_of([slot(), slot(number=2), slot(week=2)], order(ads=ads, week_goals={1: goal}))
    reason = reasons(case, [spot(), spot(week=2, seconds=min(ads))])[1]
    assert (reason.cause, reason.penalty) == (Cause.ROUNDING, pytest.approx(100 * (goal - 1)))
    assert f"The nearest that its ads add up to: {nearest}" in reason.text


def test_a_miss_by_a_hair_has_a_reason_if_it_is_charged_for():
    reason = reasons(case_of([slot()], order(ads={30: 1}, week_goals={1: 1.01})), [spot()])[1]
    assert (reason.penalty, reason.text) == (
        pytest.approx(1),
        "Ads come whole, and the goal is 0.01 from what is planned.",
    )


def test_a_fraction_that_is_rounded_the_dear_way_is_not_blamed_on_whole_ads():
    case = case_of([slot(), slot(week=2)], order(ads={30: 1}, week_goals={1: 0.9}))
    reason = reasons(case, [spot(week=2)])[1]
    assert (reason.cause, reason.remedy.cost) == (Cause.IMPROVABLE, pytest.approx(0.1 * 70 - 0.9 * 100))


def test_meeting_it_would_cost_more_elsewhere():
    breaks = [slot("Film", 2), slot(), slot("Quiz", price=50)]
    case = case_of(breaks, order(ads={30: 1}, week_goals={1: 1}, show_goals={"Film": 1}, budget=0))
    reason = reasons(case, [spot("Film", 2)])[1]
    assert (reason.cause, reason.remedy.cost) == (Cause.TRADE_OFF, 300 - 100)
    assert reason.remedy_text == (
        "The cheapest step is moving its 30 s ad in Film (week 2, Monday, break 1) to News (week 1, Monday, break 1). "
        "That raises the plan's penalty by $200: $300 more for its show goals and $100 less for its week goals."
    )


def test_a_large_request_tries_first_the_steps_that_disturb_the_least(monkeypatch):
    monkeypatch.setattr(explain, "PAIRS", 1)
    monkeypatch.setattr(explain, "LEAST_PAIRS", 4)
    breaks = [slot(f"Show {show}", week) for show in range(40) for week in (1, 2)]
    case = case_of(breaks, order(ads={30: 1}, week_goals={1: 1}, show_goals={"Show 7": 1}))
    assert reasons(case, [spot("Show 7", 2)])[1].remedy.cost == -100


def test_a_move_that_would_help_is_owned_up_to():
    case = case_of([slot(), slot(week=2)], order(ads={30: 1}, week_goals={1: 1, 2: 0}))
    for reason in reasons(case, [spot(week=2)]).values():
        assert reason.cause == Cause.IMPROVABLE
        assert reason.remedy_text.endswith("That lowers the plan's penalty by $170.")


def test_two_of_its_own_ads_may_change_places():
    case = case_of([slot(), slot(week=2)], order(ads={30: 1, 60: 1}, week_goals={1: 2}))
    reason = reasons(case, [spot(), spot(week=2, seconds=60)])[1]
    assert "swapping its 60 s ad in News (week 2, Monday, break 1) with its 30 s ad" in reason.remedy_text
    assert reason.remedy.cost == -100


def test_its_own_pins_hold_the_ads():
    pins = (spot(week=2), spot(week=2, number=2))
    cola = order(week_goals={1: 1, 2: 1}, target=3000, service_level=0.5, pinned=pins)
    found = reasons(case_of([slot(mean=2000), slot(week=2), slot(week=2, number=2)], cola), pins)
    assert {reason.cause for reason in found.values()} == {Cause.PINNED}
    assert [key for key, reason in found.items() if "holds its 2 ads" in reason.text] == ["audience", 1, 2]


def test_goals_that_do_not_add_up_to_the_ads():
    breaks = [slot(week=week, number=number) for week in (1, 2) for number in (1, 2)]
    short = reasons(case_of(breaks, order(week_goals={1: 2, 2: 1})), [spot(), spot(week=2)])[1]
    over = reasons(case_of(breaks, order(week_goals={1: 1, 2: 0})), [spot(), spot(week=2)])[2]
    assert (short.cause, over.cause) == (Cause.ORDER, Cause.ORDER)
    assert short.text.startswith("The week goals add up to 3 ads, and 2 can be placed.")
    assert over.text.startswith("The week goals add up to 1 ad, and 2 are placed.")


def test_extra_ads_whose_other_weeks_are_sold_out():
    van = order("Van", {60: 1}, weeks=WEEK_2)
    case = case_of([slot(), slot(week=2)], order(ads={30: 1}, week_goals={1: 0}), van)
    reason = reasons(case, [spot(), spot(week=2, of="Van", seconds=60)])[1]
    assert (reason.cause, reason.penalty) == (Cause.SOLD_OUT, 70)
    assert reason.text.endswith("Of the 1 break in weeks that could take more, 1 is sold out (to Van Ltd).")


def audience_reason(target, *others, spots=(), **terms):
    """Cola has one ad, in the middle one of three breaks that give 450, 900 and 2,700 safe viewers."""
    breaks = [slot("Quiz", mean=500, sd=50), slot(), slot("Film", 2, mean=3000, sd=300)]
    cola = order(ads={30: 1}, target=target, service_level=ONE_DEVIATION, category="Drinks")
    return reasons(case_of(breaks, replace(cola, **terms), *others), [spot(), *spots])["audience"]


def test_a_target_beyond_the_largest_breaks():
    reason = audience_reason(5000, weeks=frozenset({1}))
    assert (reason.cause, reason.penalty) == (Cause.TOO_FEW_BREAKS, pytest.approx(2 * 4100))
    assert reason.text == "Even in the largest breaks that it may use, its ads come to at most 900 safe viewers."


def test_a_target_beyond_what_its_limit_per_airing_allows():
    breaks = [slot("Film", number=number, mean=3000) for number in (1, 2)] + [slot()]
    case = case_of(breaks, order(target=6000, service_level=0.5, max_per_airing=1))
    assert "at most 4,000 safe viewers" in reasons(case, [spot("Film"), spot()])["audience"].text


def test_a_target_below_the_smallest_breaks():
    reason = audience_reason(100, barred_shows=frozenset({"Quiz"}))
    assert reason.cause == Cause.ORDER
    assert "at least 900 safe viewers" in reason.text


def test_a_target_that_needs_a_competitors_break():
    tea = order("Tea", {30: 1}, category="Drinks", weeks=WEEK_2)
    reason = audience_reason(2700, tea, spots=[spot("Film", 2, of="Tea")])
    assert reason.cause == Cause.COMPETITOR
    assert "that are left, its ads come to at most 900 safe viewers" in reason.text
    assert "1 holds a competitor (Tea Ltd)" in reason.text


def test_a_target_that_costs_more_elsewhere():
    reason = audience_reason(2700, show_goals={"News": 1}, penalties={"show_short": 5000})
    assert (reason.cause, reason.remedy.cost) == (Cause.TRADE_OFF, pytest.approx(5000 - 2 * 1800))


def test_a_target_between_two_ads():
    reason = audience_reason(1000)
    assert reason.cause == Cause.ROUNDING
    assert "It is 100 safe viewers off, and an average ad comes to 900 safe viewers." in reason.text


def test_a_target_whose_ads_are_left_out():
    reason = audience_reason(9000, ads={30: 3}, weeks=frozenset({1}), barred_shows=frozenset({"Quiz"}))
    assert reason.text == "The plan leaves out 2 of its ads, and the rest come to 900 safe viewers."


def test_a_budget_that_the_cheapest_breaks_pass_or_that_needs_one_that_is_sold():
    breaks = [slot(price=900), slot(week=2, price=300)]
    van, spots = order("Van", {60: 1}, weeks=WEEK_2), [spot(), spot(week=2, of="Van", seconds=60)]
    hopeless = reasons(case_of(breaks, order(ads={30: 1}, budget=200), van), spots)["budget"]
    assert (hopeless.cause, hopeless.penalty) == (Cause.ORDER, 700)
    assert "its ads come to at least $300" in hopeless.text
    sold = reasons(case_of(breaks, order(ads={30: 1}, budget=300), van), spots)["budget"]
    assert sold.cause == Cause.SOLD_OUT
    assert "at least $900. Of the 1 break that would serve it best, 1 is sold out (to Van Ltd)." in sold.text


def test_an_unspent_budget_is_a_miss_only_if_it_costs():
    case = case_of([slot(price=100)], order(ads={30: 1}, budget=500))
    assert reasons(case, [spot()]) == {}
    reason = reasons(replace(case, penalties=replace(RATES, budget_short=0.5)), [spot()])["budget"]
    assert (reason.penalty, "at most $100" in reason.text) == (200, True)


def test_a_request_with_no_ad_placed_and_no_estimate_anywhere():
    cola = replace(order(week_goals={1: 2}, target=10, service_level=0.9), demographic="teens")
    found = reasons(case_of([slot()], cola), [])
    assert [reason.cause for reason in found.values()] == [Cause.TOO_FEW_BREAKS, Cause.ORDER]


def test_an_unplaced_ad_says_who_bought_the_time():
    case = case_of([slot()], order(ads={30: 1}), order("Tea", {15: 1}), order("Van", {45: 1}))
    (left_out,) = explain_unplaced(case, [spot(of="Tea", seconds=15), spot(of="Van", seconds=45)])
    assert left_out.reason(NAMES) == "Of the 1 break in its dates, 1 is sold out (to Van Ltd and Tea Ltd)."
    assert left_out.reason() == "Of the 1 break in its dates, 1 is sold out."


def final_and_day(*requests):
    breaks = [slot("Final", number=n) for n in (1, 2, 3)] + [slot("Day", number=n, seconds=120) for n in (1, 2, 3)]
    return case_of(breaks, order(ads={30: 3, 15: 1}, show_goals={"Final": 3}), *requests)


MOSTLY_IN_DAY = [spot("Final", seconds=15), *(spot("Day", number=n) for n in (1, 2, 3))]
VANS_IN_FINAL = tuple(spot("Final", number=n, of="Van", seconds=45) for n in (1, 2, 3))


def test_room_for_its_one_short_ad_is_no_room_for_the_long_ones():
    van = order("Van", {45: 3}, show_goals={"Final": 4.5}, penalties={"show_short": 9000})
    reason = reasons(final_and_day(van), [*MOSTLY_IN_DAY, *VANS_IN_FINAL])["Final"]
    assert (reason.cause, reason.text) == (
        Cause.SOLD_OUT,
        "For its 30 s ads: of the 3 breaks in this show, 3 are sold out (to Van Ltd).",
    )


def test_another_clients_pins_leave_room_only_for_its_short_ad():
    case = final_and_day(order("Van", {45: 3}, pinned=VANS_IN_FINAL))
    reason = reasons(case, [*MOSTLY_IN_DAY, *VANS_IN_FINAL])["Final"]
    assert reason.text.endswith("(to Van Ltd). Others' booked or pinned spots, which no run moves, shut 3 of them.")


def test_breaks_that_are_too_short_for_all_but_one_of_its_ads():
    breaks = [slot(number=n, seconds=30) for n in (1, 2, 3)] + [slot("Film", number=n) for n in (1, 2)]
    case = case_of(breaks, order(ads={60: 2, 15: 1}, show_goals={"News": 4}))
    reason = reasons(case, [spot(seconds=15), *(spot("Film", number=n, seconds=60) for n in (1, 2))])["News"]
    assert (reason.cause, reason.text) == (
        Cause.TOO_SHORT,
        "Even with no other buyer, at most 0.5 units of its ads could air in this show. "
        "For its 60 s ads: of the 3 breaks in this show, 3 are shorter than the ad.",
    )


def test_the_largest_break_is_no_help_to_an_ad_that_is_too_long_for_it():
    breaks = [slot("Film", seconds=15, mean=9000, sd=0), slot(sd=0)]
    case = case_of(breaks, order(ads={60: 1, 15: 1}, target=15_000, service_level=0.5))
    reason = reasons(case, [spot(seconds=60), spot("Film", seconds=15)])["audience"]
    assert reason.text == "Even in the largest breaks that it may use, its ads come to at most 6,500 safe viewers."
