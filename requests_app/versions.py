"""What a request said at each version, and what changed between them."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any, NamedTuple

from accounts.models import User
from core import formats
from core.numbers import write_number
from inventory.models import Daypart, Show
from requests_app.models import GoalUnit, Option, Request, RequestVersion
from requests_app.typed import TypedRequest

Snapshot = dict[str, Any]

_NAMES = ("client", "agency", "category", "demographic", "owner")
_DATES = ("requested_on", "starts_on", "ends_on")
_VALUES = (
    *("status", "product", "contact", "phone", "email", "comments", "target", "service_level", "budget"),
    *("no_guarantee", "ads", "length_percents", "penalties", "weeks", "week_goals", "week_goal_unit", "week_basis"),
    *("blank_weeks_open", "show_goals", "show_goal_unit", "barred_shows", "dayparts", "max_per_airing"),
)
# What can change without changing the deal.
_PARTICULARS = ("product", "agency", "contact", "phone", "email", "comments", "owner", "requested_on", "show_names")


class Change(NamedTuple):
    label: str
    before: str
    after: str


class Entry(NamedTuple):
    version: RequestVersion
    changes: list[Change]


def snapshot(typed: TypedRequest) -> Snapshot:
    """Every term as plain JSON. Names are copied in, so a later renaming does not rewrite the past."""
    request = typed.request
    terms = {field: getattr(request, field) for field in _VALUES}
    terms |= {field: str(getattr(request, field) or "") for field in _NAMES + _DATES}
    terms["competitors"] = sorted(client.name for client in typed.competitors)
    terms["options"] = [
        {
            "quarter": option.quarter,
            "cut_percent": option.cut_percent,
            "expand_percent": option.expand_percent,
            "deadline": str(option.deadline),
            "exercised_percent": option.exercised_percent,
        }
        for option in typed.options
    ]
    return terms


def unchanged_deals(versions: Mapping[int, tuple[int, int]]) -> set[int]:
    """Of these requests' ids, each with two version numbers, those where at most a phone number or the like differs."""
    differing = {pk: pair for pk, pair in versions.items() if pair[0] != pair[1]}
    numbers = {number for pair in differing.values() for number in pair}
    rows = RequestVersion.objects.filter(request__in=differing, number__in=numbers)
    deals = {
        (pk, number): {name: value for name, value in terms.items() if name not in _PARTICULARS}
        for pk, number, terms in rows.values_list("request", "number", "terms")
    }
    return {pk for pk, (old, new) in versions.items() if deals.get((pk, old)) == deals.get((pk, new))}


def restore_deal(request: Request, terms: Snapshot) -> list[Option]:
    """Set the request's own figures and dates back to a version's. Returns that version's options, unsaved."""
    for field in _VALUES:
        if field not in _PARTICULARS:
            setattr(request, field, terms[field])
    for field in ("starts_on", "ends_on"):
        setattr(request, field, date.fromisoformat(terms[field]) if terms[field] else None)
    stored = {option.quarter: option for option in request.options.all()}
    options = []
    for then in terms["options"]:
        option = stored.get(then["quarter"]) or Option(quarter=then["quarter"])
        option.cut_percent, option.expand_percent = then["cut_percent"], then["expand_percent"]
        option.deadline, option.exercised_percent = date.fromisoformat(then["deadline"]), then["exercised_percent"]
        if option.exercised_percent is None:
            option.exercised_on = None
        options.append(option)
    return options


def new_version(
    typed: TypedRequest, action: str, author: User | None, shows: Iterable[Show], comment: str = ""
) -> RequestVersion:
    request = typed.request
    named = {*map(int, request.show_goals), *request.barred_shows}
    terms = snapshot(typed) | {"show_names": {str(show.pk): show.name for show in shows if show.pk in named}}
    return RequestVersion(
        request=request, number=request.version, action=action, author=author, terms=terms, comment=comment
    )


def history(request: Request) -> list[Entry]:
    """Newest first."""
    versions = list(request.versions.select_related("author"))
    return [
        Entry(version, changes_between(earlier.terms, version.terms, request) if earlier else [])
        for earlier, version in zip([None, *versions], versions, strict=False)
    ][::-1]


def changes_between(old: Snapshot, new: Snapshot, request: Request) -> list[Change]:
    if old["week_goal_unit"] != new["week_goal_unit"]:
        old, new = _with_weeks_in_units(old), _with_weeks_in_units(new)
    before, after = describe(old, request), describe(new, request)
    changes = (Change(label, before.get(label, ""), after.get(label, "")) for label in {**after, **before})
    return [change for change in changes if change.before != change.after]


def _with_weeks_in_units(terms: Snapshot) -> Snapshot:
    """So that a goal which was only restated, from a percentage to units, does not count as changed."""
    stated = Request(**{field: terms[field] for field in ("ads", "week_goals", "week_goal_unit")})
    in_units = {str(week): round(goal, 4) for week, goal in stated.week_units.items()}
    return terms | {"week_goals": in_units, "week_goal_unit": GoalUnit.UNITS}


def describe(terms: Snapshot, request: Request) -> dict[str, str]:
    """A version's terms in words, by label. Those that were blank are left out."""
    currency = request.season.currency
    budget, target = terms["budget"], terms["target"]
    hiatus = [] if terms["weeks"] is None else set(request.season.week_numbers) - set(terms["weeks"])
    words = {
        "Status": str(Request.Status(terms["status"]).label),
        "Salesperson": terms["owner"],
        **{name.capitalize(): terms[name] for name in ("client", "product", "agency", "contact", "phone", "email")},
        "Date": _day(terms["requested_on"]),
        "Product category": terms["category"],
        "Competitors": ", ".join(terms["competitors"]),
        "Demographic": terms["demographic"],
        "First day": _day(terms["starts_on"]),
        "Last day": _day(terms["ends_on"]),
        **{f"Q{option['quarter']} option": _option(option) for option in terms["options"]},
        "Budget": "" if budget is None else formats.money_exact(budget, currency).removesuffix(".00"),
        "CPM": formats.money_exact(1000 * budget / target, currency) if budget and target else "",
        "Target audience": "No guarantee" if target is None else formats.number(target, 2),
        "Service level": "" if terms["service_level"] is None else formats.percent(terms["service_level"], 4),
        "Ads": ", ".join(f"{count:,} × {seconds} s" for seconds, count in _in_order(terms["ads"])),
        "Length mix": ", ".join(
            f"{write_number(percent)}% of {seconds} s" for seconds, percent in _in_order(terms["length_percents"])
        ),
        "Hiatus weeks": formats.week_ranges(hiatus),
        "Weeks weighted by": terms["week_basis"].capitalize(),
        "Blank weeks": "Kept open" if terms["blank_weeks_open"] else "",
        **{f"Week {week}": _goal(goal, terms["week_goal_unit"]) for week, goal in _in_order(terms["week_goals"])},
        **{
            f"Show: {_show(terms, show)}": _goal(goal, terms["show_goal_unit"])
            for show, goal in _in_order(terms["show_goals"])
        },
        "Barred shows": ", ".join(_show(terms, show) for show in terms["barred_shows"]),
        "Dayparts": ", ".join(str(Daypart(daypart).label) for daypart in terms["dayparts"]),
        "Most ads in one airing": "" if terms["max_per_airing"] is None else str(terms["max_per_airing"]),
        "Comments": terms["comments"],
    }
    return {label: text for label, text in words.items() if text}


def long_date(day: date) -> str:
    return f"{formats.short_date(day)} {day.year}"


def option_rights(cut_percent: float | None, expand_percent: float | None) -> str:
    rights = (("cut back", cut_percent), ("expand", expand_percent))
    return " or ".join(f"{verb} by up to {write_number(percent)}%" for verb, percent in rights if percent)


def option_use(exercised_percent: float) -> str:
    return f"{'cut back' if exercised_percent < 0 else 'expanded'} by {write_number(abs(exercised_percent))}%"


def _in_order(by_number: Mapping[str, float]) -> list[tuple[int, float]]:
    return sorted((int(key), value) for key, value in by_number.items())


def _day(iso: str) -> str:
    return long_date(date.fromisoformat(iso)) if iso else ""


def _show(terms: Snapshot, show_id: int) -> str:
    return terms["show_names"].get(str(show_id), f"deleted show {show_id}")


def _goal(goal: float, unit: str) -> str:
    return write_number(goal) + ("%" if unit == GoalUnit.PERCENT else " unit" if goal == 1 else " units")


def _option(option: Mapping[str, Any]) -> str:
    text = f"May {option_rights(option['cut_percent'], option['expand_percent'])} until {_day(option['deadline'])}"
    used = option["exercised_percent"]
    return text if used is None else f"{text}; {option_use(used)}"
