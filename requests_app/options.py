"""Exercising an option: the client cuts back or expands one quarter."""

import copy
import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from django.db import transaction
from django.utils import timezone

from accounts.models import User
from core.errors import Refusal
from core.money import to_cents
from engine.case import UNIT_SECONDS
from engine.quoting.suggest import split_ads
from engine.support.wording import counted, figure
from inventory.models import Quarter, Season
from requests_app import goals
from requests_app.limits import MOST_ADS
from requests_app.models import Option, Request, RequestVersion
from requests_app.services import lock_request, store
from requests_app.terms import GoalUnit, OptionTerms, RequestTerms
from requests_app.versions import long_date, option_rights, option_use


def describe_option(option: Option | OptionTerms, quarters: Sequence[Quarter]) -> str:
    """A sentence for the client. `quarters` are the season's."""
    spans = (f"{long_date(q.first_day)} to {long_date(q.last_day)}" for q in quarters if q.number == option.quarter)
    name = " ".join([f"Q{option.quarter}", *(f"({span})" for span in spans)])
    rights = option_rights(option.cut_percent, option.expand_percent)
    until = f" until {long_date(option.deadline)}" if option.deadline else ""
    text = f"{name}: the client may {rights}{until}."
    if option.exercised_on and option.exercised_percent:
        text += f" Exercised on {long_date(option.exercised_on)}: {option_use(option.exercised_percent)}."
    return text


def why_closed(option: Option, today: date) -> str | None:
    """Why the option cannot be exercised at all, if so."""
    if option.exercised_on:
        return f"The {option} was already exercised on {long_date(option.exercised_on)}."
    if option.has_lapsed(today):
        return f"The {option} lapsed on {long_date(option.deadline)}."
    if option.request.status != Request.Status.SUBMITTED:
        return "Only a submitted request's options can be exercised."
    if (booked := _booked_options(option.request)) is not None and option.terms not in booked:
        return f"The change to the {option} waits for a manager."
    return None


def _booked_options(request: Request) -> Sequence[OptionTerms] | None:
    """Those of the booked version, if the request is booked and has changed since."""
    booking = getattr(request, "booking", None)
    if booking is None or booking.request_version == request.version:
        return None
    return RequestTerms.from_json(request.versions.get(number=booking.request_version).terms).options


@transaction.atomic
def exercise_option(
    option: Option, percent: float, *, user: User | None, today: date | None = None, seen: str | None = None
) -> Request:
    """Change the quarter's weight by `percent`, negative to cut back, as a new version of the request."""
    request = copy.copy(option.request)
    lock_request(request, seen)
    request.refresh_from_db()  # drops any booking that was read before the lock
    option = request.options.get(quarter=option.quarter)
    today = today or timezone.localdate()
    if reason := why_closed(option, today):
        raise Refusal(reason)
    verb, limit = ("cut back", option.cut_percent) if percent < 0 else ("expand", option.expand_percent)
    if not limit:
        raise Refusal(f"The {option} gives no right to {verb}.")
    if abs(percent) > limit:
        raise Refusal(f"The client may {verb} Q{option.quarter} by at most {figure(limit)}%, not {abs(percent):g}%.")
    terms = _with_quarter_resized(request.terms, request.season, option.quarter, percent)
    used = replace(option.terms, exercised_percent=percent, exercised_on=today)
    options = tuple(used if each.quarter == used.quarter else each for each in terms.options)
    store(request, replace(terms, options=options), RequestVersion.Action.OPTION, user)
    return request


def _with_quarter_resized(old: RequestTerms, season: Season, quarter: int, percent: float) -> RequestTerms:
    """Ads, target, budget and show goals follow the quarter's change. The CPM and the other weeks stay."""
    in_quarter = _quarter_units(old, season, quarter)
    before = math.fsum(in_quarter.values())
    if not before:
        raise Refusal(f"This request has no ads in Q{quarter}.")
    new = replace(old, ads=_resized_ads(old.ads, before * percent / 100), length_percents={})
    change = new.units - old.units
    if not change:
        held = counted(before, old.unit_noun)
        raise Refusal(f"{abs(percent):g}% of Q{quarter}'s {held} is less than one ad.")
    if not new.ads:
        raise Refusal("That would leave no ads. Withdraw the request instead.")
    if change > 0 and new.ad_count > MOST_ADS:
        raise Refusal(f"That would make {new.ad_count:,} ads, and the limit is {MOST_ADS:,}.")

    step = goals.unit_step(new.ads)
    resized = {week: goal * max(before + change, 0) / before for week, goal in in_quarter.items()}
    week_units = old.week_units | _whole_where_possible(resized, step)
    week_goals = {week: round(goal, 4) for week, goal in week_units.items()}
    new = replace(new, week_goals=week_goals, week_goal_unit=GoalUnit.UNITS)
    # Stating the quarter's goals may make the goals complete, and must not darken weeks that were open.
    if new.blank_weeks_are_dark and not old.blank_weeks_are_dark:
        new = replace(new, blank_weeks_open=True)

    ratio = new.units / old.units
    if old.target:
        new = replace(new, target=float(max(round(old.target * ratio), 1)))
    if old.budget:
        new = replace(new, budget=to_cents(old.budget * new.seconds / old.seconds))
    if old.show_goal_unit == GoalUnit.UNITS:
        scaled = {show: goal * ratio for show, goal in old.show_goals.items()}
        new = replace(new, show_goals=goals.round_goals(scaled, step))
    return new


def _quarter_units(terms: RequestTerms, season: Season, quarter: int) -> dict[int, float]:
    """Units in each open week of the quarter: its goal, or an even share of the ads that no goal claims.

    A week belongs to the quarter that has its Thursday, and so most of its days.
    """
    wanted, weeks = terms.week_units, terms.open_weeks(season)
    blank = [week for week in weeks if week not in wanted]
    share = max(terms.units - math.fsum(wanted.values()), 0) / len(blank) if blank else 0
    return {
        week: wanted.get(week, share)
        for dates in season.quarters()
        for week in weeks
        if dates.number == quarter
        and dates.first_day <= season.date_of(week, 4) <= dates.last_day
        and (week in wanted or share)
    }


def _resized_ads(ads: dict[int, int], change: float) -> dict[int, int]:
    """The order after gaining or losing whole ads, in its own mix, worth at most `change` units."""
    mix = {seconds: count for seconds, count in ads.items() if count}
    allowed = abs(change) * UNIT_SECONDS + 1e-6
    average = sum(seconds * count for seconds, count in mix.items()) / sum(mix.values())
    for count in range(int(allowed / average) + 1, -1, -1):
        moved = split_ads(count, mix)
        if sum(seconds * number for seconds, number in moved.items()) <= allowed:
            break
    sign = 1 if change > 0 else -1
    resized = {seconds: count + sign * moved.get(seconds, 0) for seconds, count in mix.items()}
    return {seconds: count for seconds, count in resized.items() if count > 0}


def _whole_where_possible(week_units: dict[int, float], step: float) -> dict[int, float]:
    """Whole ads in each week, with any fraction of the total left in the largest, so that the total stays exact."""
    total = math.fsum(week_units.values())
    whole = goals.apportion(math.floor(total / step + 1e-6), week_units)
    rounded = {week: steps * step for week, steps in whole.items()}
    rounded[max(week_units, key=week_units.__getitem__)] += max(total - math.fsum(rounded.values()), 0)
    return rounded
