"""An instant quote: one request, planned into what the other requests' pins leave."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

from engine.model.case import Case
from engine.model.check import check_and_appraise
from engine.quoting.offers import Quote, unmet_goals
from engine.quoting.unsold import Unsold
from engine.search.solve import solve, warm_up
from engine.support.wording import figure

SEARCH_SECONDS = 1.0


def quote(
    case: Case, request_id: str, *, time_limit: float = SEARCH_SECONDS, money: Callable[[float], str] = figure
) -> Quote:
    """Of the other requests only the pins count. No sentence names them. `money` writes an amount for people."""
    unsold = Unsold(case, request_id)
    alone = replace(case, breaks=unsold.breaks_on_offer(), requests=(unsold.request,), conflicts=())
    load_search()
    # One thread, because a server may be making several quotes while it serves pages.
    plan = solve(alone, time_limit=time_limit, threads=1).plan
    faults, appraisal = check_and_appraise(alone, plan)
    if faults or appraisal is None:
        raise RuntimeError(f"The quote failed its check: {faults[0]}")
    return Quote(appraisal.requests[request_id], tuple(unmet_goals(case, request_id, plan.spots, money)))


@cache
def load_search() -> None:
    """Loading the compiled search takes longer than a quote's search, and must not come out of the first one's."""
    warm_up()
