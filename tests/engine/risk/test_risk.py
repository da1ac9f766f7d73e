"""The simulation against closed forms, and against the chances that the plan states."""

from math import asin, pi, sqrt
from statistics import NormalDist

import numpy as np
import pytest

from engine.analysis.snapshot import Snapshot
from engine.appraisal import appraise
from engine.case import Estimate, Request, Risk
from engine.risk import simulation
from engine.risk.exposure import Exposure
from engine.risk.simulation import simulate
from tests.engine.by_hand import case_of, order, slot, spot
from tests.engine.tiny_cases import random_plan

NORMAL = NormalDist()
BAD = NORMAL.inv_cdf(0.95)
MIXED = Risk(season=0.2, show=0.45, airing=0.3, break_=0.05)
RATE = 2


def guaranteed(name="Cola", target=1000, ads=1):
    return order(name, {30: ads}, target=target, service_level=0.5)


def exposure_of(case, spots, **guarantees):
    return Exposure(Snapshot.of(case, spots), guarantees)


@pytest.mark.parametrize("risk", [Risk(season=1), Risk(show=1), Risk(airing=1), Risk(break_=1), MIXED])
def test_one_spot_owes_what_the_normal_distribution_says(risk):
    exposure = exposure_of(case_of([slot()], guaranteed(target=950), risk=risk), [spot()])
    expected = RATE * 100 * (NORMAL.pdf(0.5) - 0.5 * NORMAL.cdf(-0.5))
    found = simulate(exposure)
    assert exposure.owed.sum() == pytest.approx(expected)
    assert found.totals.mean() == pytest.approx(expected, rel=0.05)
    assert found.bad_case == pytest.approx(RATE * (BAD * 100 - 50), rel=0.05)
    assert found.in_bad_seasons[0] == pytest.approx(RATE * (100 * NORMAL.pdf(BAD) / 0.05 - 50), rel=0.05)
    assert found.chance_of_nothing == pytest.approx(NORMAL.cdf(0.5), abs=0.015)


@pytest.mark.parametrize(
    ("second", "shared"),
    [(("News", 1, 1, 1), 1.0), (("News", 1, 1, 2), 0.95), (("News", 2, 1, 1), 0.65), (("Film", 1, 1, 1), 0.2)],
)
def test_requests_share_errors_by_break_airing_show_and_season_whatever_their_demographics(second, shared):
    audience = {"adults": Estimate(1000, 100), "women": Estimate(400, 80)}
    breaks = [slot(*place, audience=audience) for place in dict.fromkeys([("News", 1, 1, 1), second])]
    soap = Request(id="Soap", demographic="women", ads={30: 1}, target=400, service_level=0.5)
    found = simulate(exposure_of(case_of(breaks, guaranteed(), soap, risk=MIXED), [spot(), spot(*second, of="Soap")]))
    # The chance that two normal errors with this correlation are both above their means.
    assert found.chance_of_nothing == pytest.approx(0.25 + asin(shared) / (2 * pi), abs=0.012)


def test_the_simulation_bears_out_the_stated_chances_and_the_expected_cash():
    uncertain = 0
    for seed in range(60):
        case, spots = random_plan(seed)
        exposure = exposure_of(case, spots)
        found = simulate(exposure)
        for number, outcome in enumerate(appraise(case, spots).requests.values()):
            stated = 1.0 if outcome.chance is None else outcome.chance
            uncertain += 0.02 < stated < 0.98
            assert exposure.chance[number] == pytest.approx(stated, abs=1e-9)
            assert found.chance[number] == pytest.approx(stated, abs=0.02)
        noise = 5 * found.totals.std() / sqrt(len(found.totals) / 2)
        assert found.totals.mean() == pytest.approx(exposure.owed.sum(), abs=noise + 1, rel=1e-5)
    assert uncertain > 15


def test_a_large_plan_that_reuses_its_airings_draws_keeps_its_bad_case(monkeypatch):
    monkeypatch.setattr(simulation, "MOST_LOCAL_DRAWS", 20 * 130)
    places = [(f"Show {show}", week) for show in range(4) for week in range(1, 6)]
    case = case_of([slot(*place) for place in places], guaranteed(target=20_000, ads=20), risk=MIXED)
    spread = 100 * sqrt(0.2 * 20**2 + 0.45 * 4 * 5**2 + 0.35 * 20)
    found = simulate(exposure_of(case, [spot(*place) for place in places]))
    assert found.bad_case == pytest.approx(RATE * BAD * spread, rel=0.04)


def test_measured_audiences_are_certain():
    pin = spot()
    cola = order(ads={30: 1}, target=1000, service_level=0.9, pinned=(pin,))
    exposure = exposure_of(case_of([slot(mean=700, sd=0, aired=True)], cola, risk=MIXED), [pin])
    assert (exposure.owed[0], exposure.chance[0], exposure.shows()) == (600, 0, [])
    assert simulate(exposure).totals == pytest.approx(600)


def test_a_lower_guarantee_replaces_the_target():
    case = case_of([slot()], guaranteed(target=5000), order("Van", {30: 1}))
    exposure = exposure_of(case, [spot(), spot(of="Van")], Cola=1000)
    assert exposure.owed == pytest.approx([RATE * 100 * NORMAL.pdf(0), 0])


def test_the_figures_do_not_jump_between_visits():
    exposure = exposure_of(case_of([slot()], guaranteed(), risk=MIXED), [spot()])
    assert np.array_equal(simulate(exposure).totals, simulate(exposure).totals)


def test_the_risk_hangs_on_the_uncertain_show_rather_than_the_large_one():
    def case(new_show):
        breaks = [slot(mean=5000, sd=50), slot("New", mean=new_show, sd=300), slot("Unsold")]
        return case_of(breaks, guaranteed(target=5800, ads=2), risk=MIXED)

    spots = [spot(), spot("New")]
    exposure = exposure_of(case(1000), spots)
    new, news = exposure.shows()
    assert (new.show, new.requests, new.drop, news.show) == ("New", 1, pytest.approx(BAD * 0.3), "News")
    assert new.added == pytest.approx(exposure_of(case(1000 - BAD * 300), spots).owed[0] - exposure.owed[0])
