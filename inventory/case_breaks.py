"""A season's breaks as the engine has them, and the way back."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from statistics import fmean
from typing import Any, TypeVar

from django.db import transaction
from django.db.models import QuerySet

from core.errors import Refusal
from engine import case
from inventory.aired import aired_flag
from inventory.limits import check_season_size
from inventory.models import NAME_LENGTH, Airing, AudienceEstimate, Break, Demographic, Season, Show, WeekRate
from inventory.resolve import ShowValues

PLACE = ("airing__show__name", "airing__week", "airing__day", "number")

Value = TypeVar("Value", bound=Hashable)


def case_breaks(season: Season) -> tuple[case.Break, ...]:
    return tuple(engine_breaks(Break.objects.filter(airing__show__season=season)).values())


def engine_breaks(breaks: QuerySet[Break]) -> dict[int, case.Break]:
    """By id, in that order."""
    rows = breaks.order_by("pk").values_list("pk", "seconds", "audience", "price", "premium", aired_flag(), *PLACE)
    return {
        pk: case.Break(
            place=case.Place(*place),
            seconds=seconds,
            audience={name: case.Estimate(*pair) for name, pair in audience.items()},
            price=price,
            premium=premium,
            aired=aired,
        )
        for pk, seconds, audience, price, premium, aired, *place in rows
    }


@transaction.atomic
def store_breaks(season: Season, breaks: Sequence[case.Break]) -> None:
    """Fill a season that has no shows, so that `case_breaks` gives `breaks` back.

    Each show gets its typical values, and whatever departs from them becomes an override.
    """
    by_show = defaultdict(list)
    for break_ in breaks:
        by_show[break_.place.show].append(break_)
    names = dict.fromkeys(name for break_ in breaks for name in break_.audience)
    check_season_size(shows=len(by_show), demographics=len(names))
    for name in (*by_show, *names):
        if len(name) > NAME_LENGTH:
            raise Refusal(f"The name {name[:40]!r}… is longer than {NAME_LENGTH} characters.")
    demographics = [Demographic.objects.get_or_create(season=season, name=name)[0] for name in names]
    values = {name: ShowValues(_store_show(season, name, own, demographics)) for name, own in by_show.items()}
    airings = {
        (name, week, day): Airing(show=values[name].show, week=week, day=day)
        for name, week, day in dict.fromkeys(break_.place[:3] for break_ in breaks)
    }
    Airing.objects.bulk_create(airings.values(), batch_size=2000)
    rows = (_row(break_, airings[break_.place[:3]], values[break_.place.show]) for break_ in breaks)
    Break.objects.bulk_create(rows, batch_size=2000)


def _commonest(values: Iterable[Value]) -> Value:
    return Counter(values).most_common(1)[0][0]


def _store_show(season: Season, name: str, breaks: list[case.Break], demographics: list[Demographic]) -> Show:
    by_week = defaultdict(list)
    for break_ in breaks:
        by_week[break_.place.week].append(break_)
    show = Show.objects.create(
        season=season,
        name=name,
        days=sorted({break_.place.day for break_ in breaks}),
        weeks=sorted(by_week),
        breaks_per_airing=max(break_.place.number for break_ in breaks),
        break_seconds=_commonest(break_.seconds for break_ in breaks),
        price=_commonest(break_.price for break_ in breaks),
        premium=_commonest(break_.premium for break_ in breaks),
    )
    rates = []
    for week, own in by_week.items():
        typical = {field: _commonest(getattr(break_, field) for break_ in own) for field in ("price", "premium")}
        if departures := {field: rate for field, rate in typical.items() if rate != getattr(show, field)}:
            rates.append(WeekRate(show=show, week=week, **departures))
    WeekRate.objects.bulk_create(rates)

    # A show-wide estimate would open the breaks that have none to that demographic.
    for demographic in demographics:
        if all(demographic.name in break_.audience for break_ in breaks):
            means, sds = zip(*(break_.audience[demographic.name] for break_ in breaks), strict=True)
            mean, sd = (column[0] if len(set(column)) == 1 else round(fmean(column)) for column in (means, sds))
            AudienceEstimate.objects.create(show=show, demographic=demographic, mean=mean, sd=sd)
    return show


def _row(break_: case.Break, airing: Airing, values: ShowValues) -> Break:
    audience = {name: list(estimate) for name, estimate in break_.audience.items()}
    usual_audience = values.audience(airing.week)
    usual = {field: values.rate(field, airing.week) for field in ("price", "premium")}
    usual["seconds"] = values.show.break_seconds
    own: dict[str, Any] = {field: getattr(break_, field) for field in usual if getattr(break_, field) != usual[field]}
    if own_audience := {name: pair for name, pair in audience.items() if pair != usual_audience.get(name)}:
        own["audience"] = own_audience
    return Break(
        airing=airing,
        number=break_.place.number,
        seconds=break_.seconds,
        audience=audience,
        price=break_.price,
        premium=break_.premium,
        aired=break_.aired,
        overrides=own,
    )
