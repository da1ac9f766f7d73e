"""Requests as rows, with every term."""

from collections.abc import Iterator, Mapping

from django.db.models import QuerySet

from core import formats
from core.numbers import write_number
from imports.comparing.comparison import Target
from imports.kinds.request_fields import PLAIN, SWITCHES
from inventory.models import Daypart, Show
from requests_app.models import Request
from requests_app.terms import GoalUnit, OptionTerms
from sheets.cells import Value
from sheets.lists import join_names, join_pairs

# They name other people's requests, or are the network's own figures.
FOR_MANAGERS = ("conflicts", "penalties")


def own_requests(target: Target) -> QuerySet[Request]:
    requests = Request.objects.visible_to(target.user) if target.user else Request.objects.all()
    return requests.filter(season=target.season).with_names().prefetch_related("competitors", "options", "conflicts")


def request_rows(target: Target) -> Iterator[dict[str, Value]]:
    shows = target.season.shows.in_bulk()
    return (request_row(request, shows) for request in own_requests(target))


def request_row(request: Request, shows: Mapping[int, Show]) -> dict[str, Value]:
    terms = request.terms
    show_goals = {shows[pk].name: goal for pk, goal in terms.show_goals.items() if pk in shows}
    lengths = {f"{seconds} s": each for seconds, each in (terms.length_percents or terms.ads).items()}
    week_goals = {f"week {week}": goal for week, goal in terms.week_goals.items()}
    hiatus = terms.hiatus_weeks(request.season)
    row: dict[str, Value] = {column: getattr(terms, term) for column, term in PLAIN.items()}
    row |= {name: getattr(terms, name) for name in ("client", "agency", "category", "demographic")}
    row |= {name: "yes" if getattr(terms, name) else None for name in SWITCHES}
    row |= {f"q{option.quarter}_option": _option(option) for option in terms.options}
    row |= {
        "number": request.code,
        "status": str(request.status),
        "salesperson": request.owner.username if request.owner else None,
        "competitors": join_names(terms.competitors),
        "budget": None if terms.budget is None else float(terms.budget),
        "service_level": round(100 * terms.service_level, 10) if terms.service_level else None,
        "ads": terms.ad_count or None,
        "lengths": _grid(lengths, bool(terms.length_percents)),
        "week_goals": _grid(week_goals, terms.week_goal_unit == GoalUnit.PERCENT),
        "week_basis": terms.week_basis.value,
        "weeks": None if hiatus else formats.week_ranges(terms.weeks or ()),
        "hiatus": formats.week_ranges(hiatus),
        "show_goals": _grid(show_goals, terms.show_goal_unit == GoalUnit.PERCENT),
        "barred": join_names(shows[pk] for pk in terms.barred_shows if pk in shows),
        "dayparts": join_names(Daypart(daypart).label for daypart in terms.dayparts),
        "conflicts": join_names(other.code for other in request.conflicts.all()),
        "penalties": _grid(terms.penalties, False),
    }
    return {name: None if value == "" else value for name, value in row.items()}


def _grid(amounts: Mapping[str, float], is_percent: bool) -> str:
    return join_pairs((key, write_number(amount) + "%" * is_percent) for key, amount in amounts.items())


def _option(option: OptionTerms) -> str:
    percents = {"cut": option.cut_percent, "expand": option.expand_percent}
    pairs = [(name, f"{write_number(percent)}%") for name, percent in percents.items() if percent]
    pairs.append(("deadline", str(option.deadline)))
    if option.exercised_on and option.exercised_percent:
        pairs += [("exercised", f"{write_number(option.exercised_percent)}%"), ("on", str(option.exercised_on))]
    return join_pairs(pairs)
