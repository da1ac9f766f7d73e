"""Turns what a form, a file or a program states into a request's terms, and validates them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, Self

import msgspec
from django.utils import timezone

from accounts.models import User
from core.money import CENT, to_cents
from engine.case import UNIT_SECONDS
from engine.quoting.suggest import split_ads
from inventory.models import Season
from requests_app.errors import Fault, Path
from requests_app.limits import MOST_AMOUNT
from requests_app.models import Agency, Category, Client, Request
from requests_app.names import find_or_new
from requests_app.suggestion import suggest
from requests_app.terms import DEFAULT_SERVICE_LEVEL, TYPES, RequestTerms, cpm_of
from requests_app.validation import LENGTHS, Validator
from spelling.names import name_key

GUARANTEE = ("cpm", "target", "service_level")


@dataclass(frozen=True)
class TypedRequest:
    """Terms that are not saved yet, for a new request or for `stored`. They lack any value that has a fault."""

    season: Season
    terms: RequestTerms
    stored: Request | None = None
    faults: Sequence[Fault] = ()
    ads_were_suggested: bool = False

    def to_json(self) -> dict[str, Any]:
        return {"season": self.season.pk, "request": self.stored and self.stored.pk, "terms": self.terms.to_json()}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        """A request that has been deleted since counts as new."""
        season = Season.objects.get(pk=data["season"])
        return cls(season, RequestTerms.from_json(data["terms"]), season.requests.filter(pk=data["request"]).first())


def blank_terms(season: Season) -> RequestTerms:
    """What a new request starts with."""
    return RequestTerms(
        requested_on=timezone.localdate(),
        demographic=str(next(iter(season.demographics.all()), "")),
        service_level=DEFAULT_SERVICE_LEVEL,
        length_percents={UNIT_SECONDS: 100},
    )


def revise(
    season: Season,
    changes: Mapping[str, Any],
    *,
    stored: Request | None = None,
    complete: bool = True,
    user: User | None = None,
    unreadable: Iterable[Path] = (),
) -> TypedRequest:
    """Apply `changes` to the stored request's terms, or to blank ones. Its keys are those of `terms.TERMS`.

    See `Validator` for `complete` and `unreadable`. Complete terms without a number of ads get the suggested one.
    """
    validator = Validator(season, complete=complete, unreadable=unreadable)
    before = _within_season(stored.terms, validator) if stored else blank_terms(season)
    values = vars(before) | _converted(changes, validator)
    if values["no_guarantee"]:
        values |= dict.fromkeys(GUARANTEE)
    if "ads" in changes and "length_percents" not in changes:
        values["length_percents"] = {}
    values = validator.within_limits(values)
    cpm, ad_count, hiatus = values.pop("cpm", None), values.pop("ad_count", -1), values.pop("hiatus", None)

    terms = RequestTerms(**_with_known_names(values))
    terms = _with_money(terms, cpm, before, validator)
    terms = _with_ads(terms, terms.ad_count if ad_count == -1 else ad_count or 0, validator)
    if hiatus is not None and set(hiatus) != set(terms.hiatus_weeks(season)):
        terms = replace(terms, weeks=tuple(w for w in season.week_numbers if w not in hiatus) if hiatus else None)
    if stored:
        terms = _with_exercised_options(terms, before)
    validator.check_change(terms, stored, user)
    validator.check(terms)

    suggestion = None
    if validator.lacks_only_ads(terms) and (terms.target or terms.budget):
        if suggestion := suggest(terms, season, validator.shows):
            terms = replace(terms, ads=dict(suggestion.ads))
        else:
            text = "The open breaks suggest no number of ads for these terms. Type one."
            validator.refuse("ad_count", "required", text)
    validator.check_ads(terms)
    return TypedRequest(season, terms, stored, validator.faults, ads_were_suggested=suggestion is not None)


def _within_season(terms: RequestTerms, validator: Validator) -> RequestTerms:
    """Without the weeks and shows that the season has lost since the terms were stored."""
    weeks, shows = validator.season.week_numbers, {show.pk for show in validator.shows}
    return replace(
        terms,
        week_goals={week: goal for week, goal in terms.week_goals.items() if week in weeks},
        show_goals={show: goal for show, goal in terms.show_goals.items() if show in shows},
        barred_shows=tuple(shows.intersection(terms.barred_shows)),
    )


def _converted(changes: Mapping[str, Any], validator: Validator) -> dict[str, Any]:
    values = {}
    for name, value in changes.items():
        try:
            values[name] = msgspec.convert(value, TYPES[name], strict=False, str_keys=True, from_attributes=True)
        except msgspec.ValidationError as error:
            validator.refuse(name, "invalid", f"{error}.")
    return values


def _with_known_names(values: dict[str, Any]) -> dict[str, Any]:
    """Each name in its stored spelling, or else in the first that was given."""
    client, *rivals = map(str, find_or_new(Client, [values.get("client", ""), *values.get("competitors", ())]))
    names = {"client": client, "competitors": tuple({name_key(name): name for name in rivals[::-1] if name}.values())}
    if agency := values.get("agency"):
        names["agency"] = str(find_or_new(Agency, [agency])[0])
    if category := values.get("category"):
        names["category"] = str(find_or_new(Category, [category])[0])
    return values | names


def _with_money(terms: RequestTerms, cpm: Decimal | None, before: RequestTerms, validator: Validator) -> RequestTerms:
    """Any two of budget, CPM and target give the third. A new budget is rounded to the cent."""
    if terms.budget and terms.budget != before.budget:
        terms = replace(terms, budget=to_cents(terms.budget))
    budget, target = terms.budget, terms.target
    if not cpm or not validator.is_sound("budget", "target"):
        return terms
    if budget and target:
        implied = cpm_of(budget, target) or 0
        if not math.isclose(cpm, 1000 * float(budget) / target, rel_tol=0.001 + 1 / target, abs_tol=0.006):
            text = f"This budget and target make a CPM of {implied:,.2f}. Clear one of the three."
            validator.refuse("cpm", "mismatch", text)
    elif budget:
        target = float(max(round(1000 * budget / cpm), 1))
    elif target:
        budget = max(to_cents(cpm * Decimal(str(target)) / 1000), CENT)
    else:
        validator.refuse("cpm", "needs_budget", "A CPM needs a budget or a target audience beside it.")
    if max(float(budget or 0), target or 0) > MOST_AMOUNT:
        made = "budget" if terms.target else "target"
        validator.refuse("cpm", "too_large", f"This CPM makes a {made} above the limit of {MOST_AMOUNT:,.0f}.")
        return terms
    return replace(terms, budget=budget, target=target)


def _with_ads(terms: RequestTerms, count: int, validator: Validator) -> RequestTerms:
    """With lengths given as percentages, `count` ads are divided among them."""
    if mix := {seconds: percent for seconds, percent in terms.length_percents.items() if percent}:
        return replace(terms, length_percents=mix, ads=split_ads(count, mix))
    if count and not terms.ads and validator.is_sound(*LENGTHS):
        validator.require_lengths()
    return replace(terms, length_percents={})


def _with_exercised_options(terms: RequestTerms, before: RequestTerms) -> RequestTerms:
    """Only exercising an option marks it as exercised, and nothing changes it afterwards."""
    used = {option.quarter: option for option in before.options if option.exercised_percent is not None}
    others = [
        replace(option, exercised_percent=None, exercised_on=None)
        for option in terms.options
        if option.quarter not in used
    ]
    return replace(terms, options=(*used.values(), *others))
