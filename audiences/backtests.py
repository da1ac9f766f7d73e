"""Running the backtest on the network's history, and reading the stored result."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from datetime import date
from typing import Any, NamedTuple

from django.db import transaction

from accounts.audit import record
from accounts.models import User
from audiences.history import history_version, load_history
from audiences.models import Backtest
from forecasting.backtest import SERVICE_LEVELS, Score, SeasonTest, backtest, overall
from jobs.attempts import Report, no_report


class Promise(NamedTuple):
    level: float
    forecast: Score
    paper: Score


def run_backtest(
    *, first_month: int, user: User | None, report: Report = no_report, on_saved: Callable[[], None] | None = None
) -> Backtest:
    """Store it in place of the last one. A history that is too short gives one without seasons."""
    report("Reading the ratings", 0.02)
    version = history_version()
    tests = backtest(
        load_history(),
        first_month=first_month,
        on_progress=lambda share: report("Forecasting each past season from those before it", 0.1 + 0.9 * share),
    )
    seasons = [asdict(test) | {"first_day": test.first_day.isoformat()} for test in tests]
    with transaction.atomic():
        Backtest.objects.all().delete()
        stored = Backtest.objects.create(first_month=first_month, history_version=version, seasons=seasons)
        record(user, "backtest.run", stored)
        if on_saved:
            on_saved()
    return stored


def season_tests(stored: Backtest) -> list[SeasonTest]:
    return [_season_test(**season) for season in stored.seasons]


def promises(tests: Sequence[SeasonTest]) -> list[Promise]:
    """Each service level's scores over those seasons."""
    return [Promise(each, overall(tests, "forecast", each), overall(tests, "paper", each)) for each in SERVICE_LEVELS]


def _season_test(first_day: str, scores: dict[str, dict[str, list[float]]], **counts: Any) -> SeasonTest:
    read = {method: {float(level): Score(*score) for level, score in own.items()} for method, own in scores.items()}
    return SeasonTest(first_day=date.fromisoformat(first_day), scores=read, **counts)
