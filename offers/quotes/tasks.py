"""The job that makes a quote, from a request's terms to the panel that shows it."""

from typing import Any

from django.template.loader import render_to_string

from core.errors import Refusal
from engine.analysis.reasons.context import Cause
from engine.model.appraisal import promised
from engine.quoting.offers import Quote
from inventory.models import Season
from jobs.attempts import Attempt, Outcome
from jobs.kinds import job_kind
from jobs.models import Queue
from offers.quotes.curve import service_curve
from planning.plans.access import latest_plan
from planning.plans.flowchart import lay_out_flowchart
from requests_app.typed import TypedRequest


def _load_search() -> None:
    from engine.quoting.quote import load_search  # the solvers are too heavy to load with every page

    load_search()


@job_kind("offers.quote", queue=Queue.SHORT, warm_up=_load_search)
def quote_job(attempt: Attempt, *, typed: dict[str, Any]) -> Outcome:
    from offers.quotes.quoting import quote_request  # which loads the solvers

    request = TypedRequest.from_json(typed)
    try:
        return Outcome(result={"panel": _panel(quote_request(request), request.season)})
    except Refusal as error:
        return Outcome(result={"problems": [str(error)]})


def _panel(quote: Quote, season: Season) -> str:
    outcome = quote.outcome
    flowchart = lay_out_flowchart(
        [(spot.place.show, spot.place.week) for spot in outcome.spots],
        week_goals=outcome.weeks,
        show_goals=outcome.shows,
        open_weeks=[week for week in season.week_numbers if outcome.request.runs_in(week)],
        first_monday=season.first_monday,
    )
    context = {
        "currency": season.currency,
        "latest_plan": latest_plan(season),
        "outcome": outcome,
        "terms": outcome.request,
        "safe_audience": promised(outcome.safe) if outcome.request.target else None,
        "ordered_ads": outcome.placed_ads + outcome.unplaced_ads,
        "unmet": sorted(quote.unmet, key=lambda goal: not goal.is_a_miss),
        "missed": any(goal.is_a_miss for goal in quote.unmet),
        "rounded": any(goal.cause == Cause.ROUNDING for goal in quote.unmet),
        "flowchart": flowchart,
        "curve": service_curve(outcome),
    }
    return render_to_string("offers/quotes/panel.html", context)
