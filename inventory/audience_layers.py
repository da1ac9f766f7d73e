"""Where a break's audience comes from. Whatever is typed comes before a forecast, and the narrowest comes first."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from statistics import fmean
from typing import Self

from inventory.models import AppliedForecast, AudienceEstimate

Audience = dict[str, list[float]]  # demographic's name -> [mean, sd]


class Source(StrEnum):
    BREAK = "Break"
    WEEK = "Week"
    OVERRIDE = "Override"
    SHOW = "Show"
    FORECAST = "Forecast"
    AIRED = "Aired"
    NONE = ""


def place_key(week: int, day: int, number: int) -> str:
    return f"{week}-{day}-{number}"


def average(pairs: Iterable[list[float]]) -> list[float] | None:
    """Of the means and of the deviations, in whole viewers."""
    return [round(fmean(column)) for column in zip(*pairs, strict=True)] or None


def weekly_averages(figures: Mapping[str, list[float]]) -> dict[int, list[float]]:
    """`figures` are by `place_key`."""
    weeks: dict[int, list[list[float]]] = {}
    for key, pair in figures.items():
        weeks.setdefault(int(key.partition("-")[0]), []).append(pair)
    return {week: mean for week, pairs in weeks.items() if (mean := average(pairs))}


@dataclass
class AudienceLayers:
    """One show's."""

    typed: dict[int | None, Audience] = field(default_factory=dict)  # by week, and None for the show's own
    forecasts: dict[str, AppliedForecast] = field(default_factory=dict)  # by demographic's name

    def typed_for(self, week: int | None) -> Audience:
        return self.typed.get(None, {}) | self.typed.get(week, {})

    def audience(self, week: int, day: int, number: int, own: Audience) -> Audience:
        key = place_key(week, day, number)
        pairs = {name: applied.figures.get(key, applied.average) for name, applied in self.forecasts.items()}
        return {name: pair for name, pair in pairs.items() if pair} | self.typed_for(week) | own

    def source(self, name: str, week: int | None = None, own: Collection[str] = ()) -> Source:
        if name in own:
            return Source.BREAK
        if week is not None and name in self.typed.get(week, {}):
            return Source.WEEK
        if name in self.typed.get(None, {}):
            return Source.OVERRIDE if name in self.forecasts else Source.SHOW
        return Source.FORECAST if self.forecast_average(name) else Source.NONE

    def forecast_average(self, name: str) -> list[float] | None:
        return self.forecasts[name].average if name in self.forecasts else None

    def usual(self, name: str) -> list[float] | None:
        return self.typed_for(None).get(name) or self.forecast_average(name)

    def usual_by_week(self, name: str) -> dict[int, list[float]]:
        """For the weeks in which a forecast gives the show something other than its usual audience."""
        return weekly_averages(self.forecasts[name].figures) if self.source(name) is Source.FORECAST else {}

    def with_forecasts(self, new: Mapping[str, AppliedForecast]) -> Self:
        """As they would be with these applied: a forecast takes the place of the show's figure, but not an override."""
        usual = self.typed_for(None)
        kept = {name: usual[name] for name in usual if name not in new or self.source(name) is Source.OVERRIDE}
        return type(self)(self.typed | {None: kept}, self.forecasts | dict(new))


def layers_of(show_ids: Collection[int], *, averages_only: bool = False) -> dict[int, AudienceLayers]:
    layers = {show_id: AudienceLayers() for show_id in show_ids}
    estimates = AudienceEstimate.objects.filter(show__in=show_ids)
    for show_id, name, week, mean, sd in estimates.values_list("show", "demographic__name", "week", "mean", "sd"):
        layers[show_id].typed.setdefault(week, {})[name] = [mean, sd]
    forecasts = AppliedForecast.objects.filter(show__in=show_ids).select_related("demographic")
    for applied in forecasts.defer("figures") if averages_only else forecasts:
        layers[applied.show_id].forecasts[applied.demographic.name] = applied
    return layers
