"""The number of ads that the app suggests for a request."""

import copy
from collections.abc import Mapping, Sequence

from engine.collector import collector_paused
from engine.quoting.suggest import Suggestion, split_ads, suggest_ads
from inventory.case_breaks import case_breaks
from inventory.models import Show
from requests_app.cases import season_risk, to_case_request
from requests_app.models import GoalUnit, Request

_FIRST_GUESS = 10_000


@collector_paused()
def suggest(request: Request, shows: Sequence[Show]) -> Suggestion | None:
    """As many ads as meet the target at the service level or, with no target, as the budget buys."""
    mix = {int(seconds): share for seconds, share in (request.length_percents or request.ads).items()}
    breaks = case_breaks(request.season)
    risk = season_risk(request.season)

    def starting_from(ads: Mapping[int, int]) -> Suggestion | None:
        guess = copy.copy(request)
        guess.ads = {str(seconds): count for seconds, count in ads.items()}
        scale = request.show_goal_unit == GoalUnit.PERCENT
        return suggest_ads(to_case_request(guess, shows), breaks, risk, mix, scale_show_goals=scale)

    suggestion = starting_from(split_ads(_FIRST_GUESS, mix))
    # What share of the ads a week goal in units takes depends on the answer, so ask again knowing it roughly.
    if suggestion and request.week_goals and request.week_goal_unit == GoalUnit.UNITS:
        return starting_from(suggestion.ads)
    return suggestion
