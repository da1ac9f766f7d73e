"""Warns of goals that the inventory could not meet even if no other client wanted it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice, repeat
from operator import mul
from typing import NamedTuple

from django.db.models import Count, FloatField, Max, Min, Q
from django.db.models.fields.json import KeyTextTransform, KeyTransform
from django.db.models.functions import Cast

from core import formats
from engine import case as engine
from engine.analysis.reasons.groups import UNIT_TOLERANCE
from engine.model.variance import least_z
from engine.support.wording import counted
from inventory.aired import has_aired
from inventory.models import Break, Show
from requests_app.cases import case_request, season_risk
from requests_app.typed import TypedRequest


class GoalWarning(NamedTuple):
    field: str  # the form's
    text: str


class _Airing(NamedTuple):
    """What one airing offers the request."""

    show: str
    week: int
    audience: float | None  # the most that a unit here adds to the safe audience
    price: float  # of its cheapest unit
    room: list[int]  # how many ads of each length it could take, the shortest length first


def goal_warnings(typed: TypedRequest, shows: Sequence[Show]) -> list[GoalWarning]:
    """A goal in a closed week or show is not among them: that is an error, which the form reports."""
    terms, season = typed.terms, typed.season
    wanted = case_request(terms, season, shows)
    if not wanted.demographic or not shows:
        return []
    lengths = sorted(wanted.ads or terms.length_percents) or [engine.UNIT_SECONDS]
    airings = _open_airings(typed, wanted, shows, lengths)
    if not airings:
        in_weeks = Break.objects.filter(airing__show__season=season, airing__week__in=terms.open_weeks(season))
        if in_weeks.exists() and not in_weeks.filter(~has_aired()).exists():
            return [GoalWarning("ends_on", "Every break of its weeks has aired.")]
        text = f"No open break has an estimate for {wanted.demographic} and room for {lengths[0]} seconds."
        return [GoalWarning("demographic", text)]
    by_week: Counter[int] = Counter()
    by_show: Counter[str] = Counter()
    for airing in airings:
        by_week[airing.week] += airing.room[0]
        by_show[airing.show] += airing.room[0]

    def check(field: str, label: str, goal: float, breaks: int) -> Iterator[GoalWarning]:
        # More breaks than ads is no limit of the inventory's, so the order is padded.
        room = sum(islice(chain(_units_longest_first(wanted), repeat(lengths[-1] / engine.UNIT_SECONDS)), breaks))
        if goal > room + UNIT_TOLERANCE:
            noun = terms.unit_noun
            capped = f", at {wanted.max_per_airing} per airing" if wanted.max_per_airing else ""
            holds = "" if room == breaks else f", enough for {counted(room, noun)}"
            has = f"only {counted(breaks, 'break')} for this request{capped}{holds}" if breaks else "no open breaks"
            yield GoalWarning(field, f"{label}: {counted(goal, noun)} wanted, but it has {has}.")

    warnings = list(_order_warnings(wanted, airings)) or list(_money_warnings(season.currency, wanted, airings))
    open_weeks = terms.open_weeks(season)
    for week, goal in wanted.week_goals.items():
        # Weighted by audience or spend, a few strong ads may do the work of many.
        if week in open_weeks and (wanted.week_basis == "ads" or not by_week[week]):
            warnings += check(f"week_{week}", f"Week {week}", goal, by_week[week])
    for show in shows:
        if show.name in wanted.show_goals and show.name not in wanted.barred_shows:
            warnings += check(f"show_{show.pk}", show.name, wanted.show_goals[show.name], by_show[show.name])
    return warnings


def _open_airings(
    typed: TypedRequest, wanted: engine.Request, shows: Sequence[Show], lengths: list[int]
) -> list[_Airing]:
    """Summed up by the database, as this runs while someone types."""
    names = {show.pk: show.name for show in shows if show.name not in wanted.barred_shows}
    # SQLite cannot look up a key that has a quotation mark. Such a name is taken to be measured everywhere.
    key = "" if '"' in wanted.demographic else wanted.demographic
    estimate = KeyTransform(key, "audience")
    mean, sd = (Cast(KeyTextTransform(index, estimate), FloatField()) for index in "01")
    caution = least_z(wanted, season_risk(typed.season))
    # A break that has aired is closed, unless it carried this request's ad.
    usable = ~has_aired() | Q(pk__in=typed.stored.pins.values("slot")) if typed.stored else ~has_aired()
    rows = (
        Break.objects.filter(usable, airing__show__in=names, airing__week__in=typed.terms.open_weeks(typed.season))
        .filter(Q(audience__has_key=key) if key else Q(), seconds__gte=lengths[0])
        .values_list("airing__show", "airing__week", "airing__day")
        .annotate(strongest=Max(mean - caution * sd), cheapest=Min("price"))
        .annotate(**{f"holding_{seconds}": Count("id", filter=Q(seconds__gte=seconds)) for seconds in lengths})
    )
    cap = wanted.max_per_airing
    return [
        _Airing(names[show], week, audience, price, counts if cap is None else [min(count, cap) for count in counts])
        for show, week, day, audience, price, *counts in rows
        if wanted.runs_on(engine.Place(names[show], week, day, 1))
    ]


def _order_warnings(wanted: engine.Request, airings: list[_Airing]) -> Iterator[GoalWarning]:
    """The first length, if any, from which on there are more ads than breaks that hold them."""
    for index, seconds in enumerate(sorted(wanted.ads)):
        ordered = sum(count for length, count in wanted.ads.items() if length >= seconds)
        room = sum(airing.room[index] for airing in airings)
        if ordered > room:
            ads = counted(ordered, "ad") + (f" of {seconds} seconds or more" if index else "")
            yield GoalWarning("ad_count", f"{ads} ordered, but these terms leave only {counted(room, 'break')}.")
            return


def _money_warnings(currency: str, wanted: engine.Request, airings: list[_Airing]) -> Iterator[GoalWarning]:
    if not (count := sum(wanted.ads.values())):
        return
    ads = counted(count, "ad")
    breaks = [airing for airing in airings for _ in range(airing.room[0])]
    # None comes of a name that the database cannot look up, such as one of digits alone: it takes that for an index.
    audiences = sorted((slot.audience for slot in breaks if slot.audience is not None), reverse=True)
    most = sum(map(mul, _units_longest_first(wanted), audiences))
    if audiences and wanted.target and wanted.target > most + 0.5:
        viewers = formats.number(max(most, 0))
        yield GoalWarning("target", f"Even in the best breaks, {ads} can promise at most {viewers} viewers.")
    least = sum(map(mul, _units_longest_first(wanted), sorted(slot.price for slot in breaks)))
    if wanted.budget and wanted.budget < least - 0.5:
        price = formats.money(least, currency)
        yield GoalWarning("budget", f"Even in the cheapest breaks, {ads} cost {price}, which is over the budget.")


def _units_longest_first(wanted: engine.Request) -> Iterator[float]:
    for seconds in sorted(wanted.ads, reverse=True):
        yield from repeat(seconds / engine.UNIT_SECONDS, wanted.ads[seconds])
