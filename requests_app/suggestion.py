"""The number of ads that the app suggests for a request."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from engine.quoting.suggest import Suggestion, split_ads, suggest_ads
from engine.support.collector import collector_paused
from inventory.case_breaks import case_breaks
from inventory.models import Season, Show
from requests_app.cases import case_request, season_risk
from requests_app.terms import GoalUnit, RequestTerms

_FIRST_GUESS = 10_000


@collector_paused()
def suggest(terms: RequestTerms, season: Season, shows: Sequence[Show]) -> Suggestion | None:
    """As many ads as meet the target at the service level or, with no target, as the budget buys."""
    mix: Mapping[int, float] = terms.length_percents or terms.ads
    breaks, risk = case_breaks(season), season_risk(season)

    def starting_from(ads: Mapping[int, int]) -> Suggestion | None:
        guess = case_request(replace(terms, ads=dict(ads)), season, shows)
        return suggest_ads(guess, breaks, risk, mix, scale_show_goals=terms.show_goal_unit == GoalUnit.PERCENT)

    suggestion = starting_from(split_ads(_FIRST_GUESS, mix))
    # What share of the ads a week goal in units takes depends on the answer, so ask again knowing it roughly.
    if suggestion and terms.week_goals and terms.week_goal_unit == GoalUnit.UNITS:
        return starting_from(suggestion.ads)
    return suggestion
