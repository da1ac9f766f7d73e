"""The jobs that make, apply and test forecasts."""

from audiences.applying import REPLACED, apply_forecast
from audiences.backtests import run_backtest
from audiences.history import delete_series
from audiences.making import make_forecast
from audiences.models import Forecast
from core.errors import Refusal
from engine.support.wording import counted
from inventory.models import Season
from jobs.attempts import Attempt, Outcome
from jobs.kinds import job_kind


@job_kind("audiences.forecast")
def forecast_job(attempt: Attempt, *, season_id: int) -> None:
    outcome = Outcome("The forecast is made. Nothing changes until you apply it.")
    season = Season.objects.get(pk=season_id)
    make_forecast(season, user=attempt.user, report=attempt.report, on_saved=lambda: attempt.finish(outcome))


@job_kind("audiences.apply", atomic=True)
def apply_job(attempt: Attempt, *, forecast_id: int, show_ids: list[int], with_risk: bool, seen: str | None) -> Outcome:
    if not (forecast := Forecast.objects.filter(pk=forecast_id).first()):
        raise Refusal(REPLACED)
    count = apply_forecast(
        forecast, user=attempt.user, show_ids=show_ids, with_risk=with_risk, seen=seen, report=attempt.report
    )
    return Outcome(f"The forecast is applied to {counted(count, 'show')}. Quotes and new plans use it.")


@job_kind("audiences.backtest")
def backtest_job(attempt: Attempt, *, first_month: int) -> None:
    run_backtest(
        first_month=first_month, user=attempt.user, report=attempt.report, on_saved=lambda: attempt.finish(Outcome())
    )


@job_kind("audiences.delete_ratings", atomic=True)
def delete_ratings_job(attempt: Attempt, *, series_ids: list[int]) -> Outcome:
    attempt.report("Deleting the ratings, and updating delivery", None)
    return Outcome(f"{counted(delete_series(series_ids, user=attempt.user), 'rating')} deleted.")
