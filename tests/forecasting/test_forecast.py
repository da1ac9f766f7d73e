"""On invented histories, whose true audiences are known."""

import json
from dataclasses import replace
from datetime import date, time, timedelta

import numpy as np
import pytest

from forecasting.airings import NO_TIME, Airings
from forecasting.backtest import backtest, overall
from forecasting.forecast import forecast
from salesplan_site.cli import main

FIRST = date(2019, 9, 2)
LEVELS = {"Drama": 4e6, "News": 1e6, "Quiz": 2e6, "Film": 3e6, "Late": 5e5, "Soap": 1.5e6}


def truth(show, day):
    """Falls by a tenth a year, and is a fifth higher in midwinter."""
    return (
        LEVELS[show] * 0.9 ** ((day - FIRST).days / 365.25) * (1 + 0.2 * np.cos((day.timetuple().tm_yday - 15) / 58.1))
    )


def weekly(first_week, weeks, shows=LEVELS, *, seed=0, scatter=0.08, shocks=(0, 0)):
    """`shocks` are the deviations of a year's error that all shows share, and of each show's own."""
    rng = np.random.default_rng(seed)
    common, own = rng.normal(0, shocks[0], 30), rng.normal(0, shocks[1], (30, len(shows)))
    rows = [
        (show, day, time(23 if show == "Late" else 20), truth(show, day) * np.exp(error + rng.normal(0, scatter)))
        for k, show in enumerate(shows)
        for week in range(first_week, first_week + weeks)
        for day, error in [(FIRST + timedelta(7 * week + k), common[week // 52] + own[week // 52, k])]
    ]
    names, days, times, viewers = zip(*rows, strict=True)
    return Airings.of(names, ["A18-49"] * len(rows), days, times=times, viewers=viewers)


HISTORY, FUTURE = weekly(0, 208), weekly(208, 52, scatter=0)


def renamed(airings, old, new):
    chosen = airings[airings.show == old]
    return replace(chosen, show=np.full(len(chosen), new, dtype=object))


def width(result):
    return float(np.mean(result.sd / result.mean))


def test_it_follows_the_level_the_decline_and_the_time_of_year():
    result = forecast(HISTORY, FUTURE)
    assert np.abs(result.mean / FUTURE.viewers - 1).mean() < 0.03
    assert sum(result.risk.values()) == pytest.approx(1)
    assert (set(result.risk), result.years_replayed) == ({"season", "show", "airing"}, 3)


def test_a_special_at_the_end_hardly_moves_the_forecast():
    viewers = HISTORY.viewers.copy()
    viewers[np.flatnonzero(HISTORY.show == "Drama")[-2:]] *= [8, 10]
    drama = FUTURE[FUTURE.show == "Drama"]
    assert forecast(replace(HISTORY, viewers=viewers), drama).mean == pytest.approx(
        forecast(HISTORY, drama).mean, rel=0.03
    )


def test_less_history_gives_wider_deviations():
    drama = FUTURE[FUTURE.show == "Drama"]
    is_early_drama = (HISTORY.show == "Drama") & (HISTORY.day < HISTORY.day.max() - 14)
    assert width(forecast(HISTORY[~is_early_drama], drama)) > 1.05 * width(forecast(HISTORY, drama))
    alone = forecast(HISTORY[np.array([0])], drama)
    assert np.all((alone.sd > 0) & (alone.sd < alone.mean))


def test_a_missing_or_slightly_other_time_changes_nothing_but_a_new_one_adds_doubt():
    def at(airings, minute):
        return replace(airings, minute=np.full(len(airings), minute))

    usual = forecast(at(HISTORY, 1260), at(FUTURE, 1260))
    for past, future in ((NO_TIME, 1260), (1260, NO_TIME), (1258, 1260)):
        result = forecast(at(HISTORY, past), at(FUTURE, future))
        assert [*result.mean, *result.sd] == pytest.approx([*usual.mean, *usual.sd], rel=0.02)
    assert width(forecast(at(HISTORY, 1260), at(FUTURE, 600))) > 1.3 * width(usual)


def test_a_new_show_borrows_from_a_like_show_or_from_its_slot():
    late = forecast(HISTORY, FUTURE[FUTURE.show == "Late"])
    new = renamed(FUTURE, "Late", "New")
    for like, source in (({"New": "Late"}, "like"), ({}, "slot")):
        borrowed = forecast(HISTORY, new, like=like)
        assert borrowed.basis["New", "A18-49"] == (source, 0)
        assert borrowed.mean.sum() == pytest.approx(late.mean.sum(), rel=0.06)
        assert width(borrowed) > 1.5 * width(late)


def test_a_demographic_without_history_gets_no_estimate():
    other = replace(FUTURE, demographic=np.full(len(FUTURE), "W25-54", dtype=object))
    assert np.isnan(forecast(HISTORY, other).mean).all()


@pytest.mark.parametrize("with_whole_airings", [True, False])
def test_breaks_have_their_own_level_and_risk(with_whole_airings):
    def in_breaks(airings, scatter):
        noise = np.exp(np.random.default_rng(1).normal(0, scatter, (2, len(airings))))
        return [
            replace(airings, number=np.full(len(airings), k + 1), viewers=airings.viewers * share * noise[k])
            for k, share in enumerate((0.9, 0.7))
        ]

    history = Airings.joined([*in_breaks(HISTORY, 0.05), *[HISTORY] * with_whole_airings])
    future = Airings.joined(in_breaks(FUTURE, 0))
    result = forecast(history, future)
    assert np.abs(result.mean / future.viewers - 1).mean() < 0.035
    assert result.risk["break"] > 0.02


def test_the_risk_follows_where_the_errors_lie():
    by_season, by_show = (forecast(weekly(0, 364, shocks=shocks), weekly(364, 52)) for shocks in ((0.2, 0), (0, 0.2)))
    assert by_season.risk["season"] > 2 * by_season.risk["show"]
    assert by_show.risk["show"] > 2 * by_show.risk["season"]


def test_promises_hold_about_as_often_as_they_say():
    tests = [test for seed in range(4) for test in backtest(weekly(0, 364, seed=seed, shocks=(0.05, 0.1)))]
    assert len(tests) == 24
    low, high = overall(tests, "forecast", 0.8), overall(tests, "forecast", 0.95)
    assert 0.7 < low.held < high.held
    assert high.held > 0.92
    assert low.cushion < high.cushion < 0.25


def test_a_backtest_sees_a_collapse_that_no_forecast_could():
    viewers = HISTORY.viewers * np.where(HISTORY.day >= date(2022, 9, 1).toordinal(), 0.5, 1)
    *before, last = backtest(replace(HISTORY, viewers=viewers))
    assert (before[-1].scores["forecast"][0.95].held, last.scores["forecast"][0.95].held) == (1, 0)
    assert last.miss == pytest.approx(-0.5, abs=0.03)


def test_the_command(tmp_path, capsys):
    rows = zip(HISTORY.show, map(date.fromordinal, HISTORY.day), HISTORY.viewers, strict=True)
    history, airings, out = tmp_path / "history.csv", tmp_path / "airings.csv", tmp_path / "estimates.json"
    history.write_text("show,date,demographic,viewers\n" + "".join(f"{s},{d},A18-49,{v:.0f}\n" for s, d, v in rows))
    airings.write_text(
        "show,date,demographic\nNEWS,2024-01-16,Adults 18-49\nDrama,2024-01-15,A18-49\nNew,2024-01-15,A18-49"
    )
    command = ["forecast", str(history), str(airings), "--out", str(out)]
    assert main(command) == 0
    means = [each["mean"] for each in json.loads(out.read_text())["estimates"]]
    assert means[:2] == pytest.approx([truth(show, date(2024, 1, 15)) for show in ("News", "Drama")], rel=0.08)
    assert len(means) == 3
    assert '"New"' in capsys.readouterr().err

    airings.write_text("show,date,demographic\nNews,2024-01-16,W25-54\n")
    assert main(command) == 1
    assert 'Row 2, column "demographic": "W25-54" is not in the history' in capsys.readouterr().err

    airings.write_text("show,date\nNews,2024-01-15\n")  # the history has one demographic only
    assert main(command) == 0
    assert json.loads(out.read_text())["estimates"][0]["mean"] == pytest.approx(means[0], rel=0.01)
