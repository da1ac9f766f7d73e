from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_POST

from accounts.access import permission_required
from accounts.permissions import Permission
from engine.quoting.unmet import promised
from engine.reasons.misses import Cause
from offers.quotes.curve import service_curve
from offers.quotes.pool import quote_pool
from planning.errors import PlanningError
from planning.plans.access import latest_plan
from planning.plans.flowchart import lay_out_flowchart
from requests_app.posted import form_from_post


@permission_required(Permission.SELL)
@require_POST
def prepare_quotes(request: HttpRequest) -> HttpResponse:
    """The form calls this when typing begins, so that the search is loaded by the time a quote is asked for."""
    quote_pool.prepare()
    return HttpResponse(status=204)


@permission_required(Permission.SELL)
@require_POST
def quote_panel(request: HttpRequest) -> HttpResponse:
    """Takes the whole request form, and answers with the part of its page that shows the quote."""
    form = form_from_post(request)
    if not form.is_valid():
        return _refusal(request, form.error_list())
    typed = form.typed()
    try:
        quote = quote_pool.quote(typed)
    except PlanningError as error:
        return _refusal(request, [str(error)])
    season, outcome = typed.request.season, quote.outcome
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
    return render(request, "offers/quotes/panel.html", context)


def _refusal(request: HttpRequest, problems: list[str]) -> HttpResponse:
    return render(request, "offers/quotes/refusal.html", {"problems": problems})
