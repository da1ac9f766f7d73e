"""What a request said at each version, and what changed between them."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Choices

from accounts.models import User
from core import formats
from core.numbers import write_number
from inventory.models import Daypart, Season, Show
from requests_app.models import Request, RequestVersion
from requests_app.terms import TERMS, GoalUnit, OptionTerms, RequestTerms

# The terms' JSON form, with the request's "status", its "owner", and the "show_names" by id as they were then.
# A stored version may also have the "ids" of what it names.
Snapshot = dict[str, Any]

_NOT_BINDING = [name for name, term in TERMS.items() if not term.binds]


class Change(NamedTuple):
    label: str
    before: str
    after: str


class Entry(NamedTuple):
    version: RequestVersion
    changes: list[Change]


def snapshot(terms: RequestTerms, status: str, owner: User | None, shows: Iterable[Show]) -> Snapshot:
    """Names are copied in, so that a later renaming leaves the version as it was."""
    named = {*terms.show_goals, *terms.barred_shows}
    show_names = {str(show.pk): show.name for show in shows if show.pk in named}
    return terms.to_json() | {"status": str(status), "owner": str(owner or ""), "show_names": show_names}


def new_version(
    request: Request, terms: RequestTerms, action: str, author: User | None, shows: Iterable[Show], comment: str = ""
) -> RequestVersion:
    said = snapshot(terms, request.status, request.owner, shows)
    said["ids"] = {name: getattr(request, f"{name}_id") for name in ("client", "category", "demographic")}
    said["ids"]["competitors"] = sorted(request.competitors.values_list("pk", flat=True)) if terms.competitors else []
    return RequestVersion(
        request=request, number=request.version, action=action, author=author, terms=said, comment=comment
    )


def with_contact_details(terms: RequestTerms, source: RequestTerms) -> RequestTerms:
    """The same deal, with the phone number, comments and other terms that do not bind taken from `source`."""
    return replace(terms, **{name: getattr(source, name) for name in _NOT_BINDING})


def binding_terms(terms: RequestTerms, show_ids: Collection[int]) -> RequestTerms:
    """What must be equal for two versions to be the same deal. Shows that have been deleted do not count."""
    return replace(
        with_contact_details(terms, RequestTerms()),
        show_goals={pk: goal for pk, goal in terms.show_goals.items() if pk in show_ids},
        barred_shows=tuple(pk for pk in terms.barred_shows if pk in show_ids),
        dayparts=tuple(sorted(terms.dayparts)),
    )


def unchanged_deals(versions: Mapping[int, tuple[int, int]]) -> set[int]:
    """Of these requests' ids, each with two version numbers, those whose status and binding terms are the same."""
    differing = {pk: pair for pk, pair in versions.items() if pair[0] != pair[1]}
    numbers = {number for pair in differing.values() for number in pair}
    rows = RequestVersion.objects.filter(request__in=differing, number__in=numbers)
    said = {(pk, number): terms for pk, number, terms in rows.values_list("request", "number", "terms")}
    shows = set(Show.objects.filter(season__requests__in=list(differing)).distinct().values_list("pk", flat=True))

    def is_same(old: Snapshot, new: Snapshot) -> bool:
        if "ids" in old and "ids" in new:  # then a renaming in between is no change
            if old["ids"] != new["ids"]:
                return False
            old = old | {name: new[name] for name in new["ids"]}
        before, after = (binding_terms(RequestTerms.from_json(each), shows) for each in (old, new))
        return old["status"] == new["status"] and before == after

    return {pk for pk, (old, new) in versions.items() if old == new or is_same(said[pk, old], said[pk, new])}


def history(request: Request) -> list[Entry]:
    """Newest first."""
    versions = list(request.versions.select_related("author"))
    return [
        Entry(version, changes_between(earlier.terms, version.terms, request) if earlier else [])
        for earlier, version in zip([None, *versions], versions, strict=False)
    ][::-1]


def changes_between(old: Snapshot, new: Snapshot, request: Request) -> list[Change]:
    # A goal that was only restated, from a percentage to units, does not count as changed.
    restated = old["week_goal_unit"] != new["week_goal_unit"]
    before, after = (describe(said, request, weeks_in_units=restated) for said in (old, new))
    changes = (Change(label, before.get(label, ""), after.get(label, "")) for label in {**after, **before})
    return [change for change in changes if change.before != change.after]


def describe(said: Snapshot, request: Request, *, weeks_in_units: bool = False) -> dict[str, str]:
    """A version in words, by label. Blank terms are left out."""
    terms = RequestTerms.from_json(said)
    if weeks_in_units:
        in_units = {week: round(goal, 4) for week, goal in terms.week_units.items()}
        terms = replace(terms, week_goals=in_units, week_goal_unit=GoalUnit.UNITS)
    special = _special_words(terms, request.season, said["show_names"])
    words = {"Status": str(Request.Status(said["status"]).label), "Salesperson": said["owner"]}
    for name, value in vars(terms).items():
        found = special[name] if name in special else _plain_words(value, is_share=TERMS[name].is_share)
        words |= found if isinstance(found, dict) else {TERMS[name].label: found}
    return {label: text for label, text in words.items() if text}


def in_words(request: Request) -> dict[str, str]:
    """The request as it stands, for the guard of its page's buttons."""
    return describe(snapshot(request.terms, request.status, request.owner, request.season.shows.all()), request)


def _plain_words(value: Any, *, is_share: bool) -> str:
    if isinstance(value, bool):
        return "Yes" if value else ""
    if isinstance(value, int | float):
        return formats.percent(value, 4) if is_share else formats.number(value, 2)
    if isinstance(value, date):
        return long_date(value)
    if isinstance(value, tuple):
        return ", ".join(value)
    return str(value.label if isinstance(value, Choices) else value or "")


def _special_words(terms: RequestTerms, season: Season, names: Mapping[str, str]) -> dict[str, str | dict[str, str]]:
    """By term: its text, or its lines by label."""

    def show(pk: int) -> str:
        return names.get(str(pk), f"deleted show {pk}")

    budget, cpm = ("" if x is None else formats.money_exact(x, season.currency) for x in (terms.budget, terms.cpm))
    return {
        "options": {f"Q{option.quarter} option": _option(option) for option in terms.options},
        "budget": {"Budget": budget.removesuffix(".00"), "CPM": cpm},
        "target": "No guarantee" if terms.target is None else formats.number(terms.target),
        "ads": ", ".join(f"{count:,} × {seconds} s" for seconds, count in terms.ads.items()),
        "length_percents": ", ".join(f"{write_number(part)}% of {at} s" for at, part in terms.length_percents.items()),
        "weeks": {"Hiatus weeks": formats.week_ranges(terms.hiatus_weeks(season))},
        "week_goals": {f"Week {week}": _goal(goal, terms.week_goal_unit) for week, goal in terms.week_goals.items()},
        "show_goals": {f"Show: {show(pk)}": _goal(goal, terms.show_goal_unit) for pk, goal in terms.show_goals.items()},
        "barred_shows": ", ".join(map(show, terms.barred_shows)),
        "dayparts": ", ".join(str(Daypart(daypart).label) for daypart in terms.dayparts),
        # Other lines say these, and sales staff must not see penalty rates.
        **dict.fromkeys(("no_guarantee", "week_goal_unit", "show_goal_unit", "penalties"), ""),
    }


def long_date(day: date) -> str:
    return f"{formats.short_date(day)} {day.year}"


def option_rights(cut_percent: float | None, expand_percent: float | None) -> str:
    rights = (("cut back", cut_percent), ("expand", expand_percent))
    return " or ".join(f"{verb} by up to {write_number(percent)}%" for verb, percent in rights if percent)


def option_use(exercised_percent: float) -> str:
    return f"{'cut back' if exercised_percent < 0 else 'expanded'} by {write_number(abs(exercised_percent))}%"


def _goal(goal: float, unit: str) -> str:
    return write_number(goal) + ("%" if unit == GoalUnit.PERCENT else " unit" if goal == 1 else " units")


def _option(option: OptionTerms) -> str:
    until = f" until {long_date(option.deadline)}" if option.deadline else ""
    used = "" if option.exercised_percent is None else f"; {option_use(option.exercised_percent)}"
    return f"May {option_rights(option.cut_percent, option.expand_percent)}{until}{used}"
