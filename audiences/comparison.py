"""A forecast beside the estimates in use: in outline for the overview, and break by break before it is applied."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from django.db.models import Avg, FloatField
from django.db.models.fields.json import KeyTextTransform, KeyTransform
from django.db.models.functions import Cast

from audiences.models import Forecast, ShowForecast
from inventory.aired import has_aired
from inventory.audience_layers import Source, average, layers_of
from inventory.models import Break, Demographic, Show

Pair = list[float]


def change_in(before: Pair | None, after: Pair | None) -> float | None:
    """Of the mean, in percent."""
    return 100 * (after[0] / before[0] - 1) if before and after and before[0] else None


class AudienceSummary(NamedTuple):
    """One show in one demographic."""

    show: Show
    demographic: Demographic
    usual: Pair | None  # the show's own figure, or its forecast's average
    in_use: Pair | None  # the average of what plans use: see `audiences_in_use`
    source: Source
    forecast: ShowForecast | None
    applied: bool  # whether that is the forecast that the show has
    typed_weeks: int
    typed_breaks: int

    @property
    def change(self) -> float | None:
        if self.applied and self.source is Source.FORECAST and not self.typed_weeks and not self.typed_breaks:
            return None  # the two differ only by the breaks that have aired since
        return change_in(self.in_use, self.forecast.average if self.forecast else None)


def audiences_in_use(show_ids: set[int], demographic: Demographic) -> dict[int, Pair]:
    """By show, the average over the breaks that are still to air. Over all of them, once none is."""
    pair = KeyTransform(demographic.name, "audience")
    mean, sd = (Avg(Cast(KeyTextTransform(index, pair), FloatField())) for index in "01")
    found: dict[int, Pair] = {}
    for breaks in (Break.objects.filter(~has_aired()), Break.objects.all()):
        by_show = breaks.filter(airing__show__in=show_ids - found.keys()).values_list("airing__show")
        found |= {pk: [round(m), round(s)] for pk, m, s in by_show.annotate(mean=mean, sd=sd) if m is not None}
    return found


def audience_summaries(
    shows: list[Show], demographics: list[Demographic], forecast: Forecast | None, *, shown: Demographic | None = None
) -> list[AudienceSummary]:
    """With `shown`, only that demographic has its figures in use, which take a pass over the breaks."""
    layers = layers_of([show.pk for show in shows], averages_only=True)
    rows = forecast.rows.filter(show__in=shows).defer("figures") if forecast else ()
    made = {(row.show_id, row.demographic_id): row for row in rows}
    breaks = Break.objects.filter(~has_aired(), airing__show__in=shows, overrides__has_key="audience")
    overrides = breaks.values_list("airing__show", "overrides")
    typed_breaks = Counter((show_id, name) for show_id, own in overrides for name in own["audience"])

    # Where one typed figure holds for all of a show, its breaks need not be read.
    uneven = {pk for pk, own in layers.items() if own.forecasts or own.typed.keys() - {None}}
    uneven.update(show_id for show_id, _ in typed_breaks)
    in_use = {each: audiences_in_use(uneven, each) for each in ([shown] if shown else demographics)}

    def summary(show: Show, demographic: Demographic) -> AudienceSummary:
        own, name = layers[show.pk], demographic.name
        applied = bool(forecast and name in own.forecasts and own.forecasts[name].made_at == forecast.made_at)
        weeks = sum(name in typed for week, typed in own.typed.items() if week is not None)
        row, breaks = made.get((show.pk, demographic.pk)), typed_breaks[show.pk, name]
        used = in_use[demographic].get(show.pk, own.usual(name)) if demographic in in_use else None
        return AudienceSummary(show, demographic, own.usual(name), used, own.source(name), row, applied, weeks, breaks)

    return [summary(show, demographic) for show in shows for demographic in demographics]


@dataclass
class Effect:
    """What applying would do to one show's unaired breaks, in one demographic."""

    forecast: ShowForecast
    source: Source  # of the show's figure now
    old: list[Pair] = field(default_factory=list)
    new: list[Pair] = field(default_factory=list)
    changed: int = 0
    typed: int = 0  # breaks that keep a figure typed for them or their week

    @cached_property
    def before(self) -> Pair | None:
        return average(self.old)

    @cached_property
    def after(self) -> Pair | None:
        return average(self.new)

    @property
    def change(self) -> float | None:
        return change_in(self.before, self.after)


def effects(forecast: Forecast) -> dict[Show, list[Effect]]:
    shows = {show.pk: show for show in forecast.season.shows.all()}
    now = layers_of(list(shows))
    found: dict[int, dict[str, Effect]] = {}
    for row in forecast.rows.filter(show__in=shows).select_related("demographic").order_by("show", "demographic"):
        name = row.demographic.name
        found.setdefault(row.show_id, {})[name] = Effect(row, now[row.show_id].source(name))
    then = {
        show_id: now[show_id].with_forecasts({name: effect.forecast.as_applied() for name, effect in own.items()})
        for show_id, own in found.items()
    }
    breaks = Break.objects.filter(~has_aired(), airing__show__in=found)
    columns = ("airing__show", "airing__week", "airing__day", "number", "audience", "overrides")
    for show_id, week, day, number, old, overrides in breaks.values_list(*columns):
        own = overrides.get("audience", {})
        new, for_week = then[show_id].audience(week, day, number, own), then[show_id].typed.get(week, {})
        for name, effect in found[show_id].items():
            if name in old:
                effect.old.append(old[name])
            effect.new.append(new[name])
            effect.changed += old.get(name) != new[name]
            effect.typed += name in own or name in for_week
    return {shows[show_id]: list(own.values()) for show_id, own in found.items()}
