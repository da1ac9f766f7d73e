"""From a case to a season, such that `build_case` gives the case back."""

from collections.abc import Mapping
from dataclasses import asdict

from django.db import transaction

from accounts import audit
from accounts.models import User
from core.errors import Refusal
from engine.case import PAPER_RISK, Case
from inventory.case_breaks import store_breaks
from inventory.models import NAME_LENGTH, Break, Season, next_monday
from planning.models import Pin, SeasonRates
from requests_app.cases import RISK_LEVELS, store_case_requests
from requests_app.models import Request
from spelling.names import find_name, tidy_name

# A season typed in has at most 53 weeks. A file may go further, but pages draw a column for every week.
LAST_WEEK = 520


@transaction.atomic
def load_case(case: Case, *, name: str | None = None, owner: User | None = None) -> Season:
    """Make a season that starts next Monday, with one client and one submitted request for each request id."""
    name = tidy_name(name or case.name)
    if not 0 < len(name) <= NAME_LENGTH:
        raise Refusal(f"A season needs a name of at most {NAME_LENGTH} characters.")
    if other := find_name(name, Season.objects.all()):
        raise Refusal(f"There is already a season named “{other}”. Load the case under another name.")
    shares = {level: share for level, field in RISK_LEVELS.items() if (share := getattr(case.risk, field))}
    season = Season.objects.create(
        name=name, first_monday=next_monday(), weeks=_last_week(case), risk={} if case.risk == PAPER_RISK else shares
    )
    SeasonRates.objects.filter(season=season).update(**asdict(case.penalties))
    store_breaks(season, case.breaks)
    _store_pins(season, case, store_case_requests(season, case, owner=owner))
    audit.record(owner, "season.loaded", season, requests=len(case.requests), breaks=len(case.breaks))
    return season


def _last_week(case: Case) -> int:
    weeks = {slot.place.week for slot in case.breaks}
    for request in case.requests:
        weeks.update(request.week_goals, request.weeks or ())
        weeks.update(day[0] for day in (request.first_day, request.last_day) if day)
    last = max(weeks, default=1)
    if last > LAST_WEEK:
        raise Refusal(f"The case names week {last}, and a season can have at most {LAST_WEEK} weeks.")
    return last


def _store_pins(season: Season, case: Case, requests: Mapping[str, Request]) -> None:
    spots = [spot for request in case.requests for spot in request.pinned]
    if not spots:
        return
    rows = Break.objects.filter(airing__show__season=season).values_list(
        "pk", "airing__show__name", "airing__week", "airing__day", "number"
    )
    break_ids = {row[1:]: row[0] for row in rows}
    pins = (
        Pin(request=requests[key], slot_id=break_ids[place], seconds=seconds, make_good=make_good)
        for key, place, seconds, make_good in spots
    )
    Pin.objects.bulk_create(pins, batch_size=2000)
