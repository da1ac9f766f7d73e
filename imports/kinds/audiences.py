"""Audience estimates. They count as typed, and come before a forecast, except those that an export marks as one."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from django.utils import timezone

from engine.support.wording import listed
from imports.comparing.comparison import Comparison, Target
from imports.comparing.names import demographic_names
from imports.kinds.figures import Figure, FigureRows, Scope, ShowFigures, is_same, load_figures, scope_cells
from inventory.audience_layers import average, place_key
from inventory.limits import MOST_DEMOGRAPHICS
from inventory.models import AppliedForecast, AudienceEstimate, Demographic, Season
from inventory.overrides import set_break_overrides, set_week_audiences
from inventory.resolve import refresh_breaks
from inventory.seasons import save_season
from inventory.shows import save_show
from inventory.timetable import Position
from sheets.cells import Value
from sheets.errors import quoted
from sheets.fields import RecordFault
from sheets.kinds.audiences import read_forecast, write_forecast
from sheets.reading import Reading


def _load(season: Season) -> dict[int, ShowFigures]:
    shows = load_figures(season, of_audiences=True)
    estimates = AudienceEstimate.objects.filter(show__season=season).order_by("demographic_id")
    for show, name, week, mean, sd in estimates.values_list("show", "demographic__name", "week", "mean", "sd"):
        shows[show].typed[name, week] = (mean, sd)
    return shows


def _forecast_pairs(season: Season) -> set[tuple[int, str]]:
    """The shows and demographics to which a forecast is applied."""
    applied = AppliedForecast.objects.filter(show__season=season).exclude(made_at=None)
    return set(applied.values_list("show", "demographic__name"))


def compare_audiences(reading: Reading, target: Target) -> Comparison:
    return _Audiences(reading, target).compare()


class _Audiences:
    def __init__(self, reading: Reading, target: Target) -> None:
        self.reading, self.target = reading, target
        self.shows, self.demographics = _load(target.season), demographic_names(target.season)
        self.assumed: dict[str, None] = {}
        self.forecast_keys: set[tuple[int, str, Scope]] = set()  # show, demographic and break: to save as a forecast

    def compare(self) -> Comparison:
        comparison = FigureRows(self.reading, self.target, self.shows, self._figures_of).compare()
        comparison.save = self.save
        comparison.notices += self.assumed
        if new := self._new_demographics():
            comparison.notices.append(f"New to the season: {listed([quoted(name) for name in new])}.")
        changed = {
            (pk, name)
            for pk, figures in self.shows.items()
            for name, scope in figures.changed
            if (pk, name, scope) not in self.forecast_keys
        }
        if covered := {pk for pk, _ in changed & _forecast_pairs(self.target.season)}:
            comparison.notices.append(
                f"These figures override the applied forecast, and later ones too. Shows affected: {len(covered):,}."
            )
        return comparison

    def _figures_of(self, record: Mapping[str, Any], figures: ShowFigures, scope: Scope) -> dict[str, Figure]:
        given = record["demographic"]
        name = (self.demographics.get(given) or self._add_demographic(given)).name
        mean, deviation = record["viewers"], record["deviation"]
        if isinstance(deviation, str):
            deviation = round(mean * float(deviation.removesuffix("%")) / 100, 2)
        elif deviation is None:
            week = scope[0] if isinstance(scope, tuple) else scope
            old = figures.present(name, scope) or figures.inherited(name, week)
            if not old or not old[0]:
                raise RecordFault(
                    "deviation", "has no value. Give one, or a share such as 12% for all rows that lack it"
                )
            deviation = old[1] if mean == old[0] else round(mean * old[1] / old[0], 2)
            self.assumed["Rows without a deviation keep the share of the audience that it has now."] = None
        if (
            record["as_forecast"]
            and isinstance(scope, tuple)
            and is_same((mean, deviation), read_forecast(record["as_forecast"]))
        ):
            return self._unedited_forecast(figures, name, scope, (mean, deviation))
        return {name: (mean, deviation)}

    def _unedited_forecast(self, figures: ShowFigures, name: str, scope: Position, figure: Figure) -> dict[str, Figure]:
        """It never becomes an override. Only a break that has no audience takes it, and then as a forecast."""
        present = figures.present(name, scope)
        if not present:
            self.forecast_keys.add((figures.show.pk, name, scope))
            self.assumed["Figures that were exported from a forecast are saved as one, which a later one replaces."] = (
                None
            )
        elif not is_same(figure, present):
            self.assumed[
                "Figures that were exported from a forecast, and not edited, leave the season's own as they are. "
                'To save them as overrides, empty the column "As forecast".'
            ] = None
        return {name: present or figure}

    def _add_demographic(self, name: str) -> Demographic:
        if len(self.demographics.exact) >= MOST_DEMOGRAPHICS:
            raise RecordFault("demographic", f"is past the {MOST_DEMOGRAPHICS} demographics that a season may have")
        return self.demographics.add(Demographic(name=name))

    def _new_demographics(self) -> list[str]:
        used = {name for figures in self.shows.values() for name, _ in figures.changed}
        return [name for name, each in self.demographics.exact.items() if not each.pk and name in used]

    def save(self) -> None:
        season = self.target.season
        if new := self._new_demographics():
            save_season(season, user=self.target.user, new_demographics=new)
        demographics = {each.name: each for each in season.demographics.all()}
        changed = [figures for figures in self.shows.values() if figures.changed]
        for done, figures in enumerate(changed):
            self.target.report("Saving the estimates", 0.6 + 0.4 * done / len(changed))
            self._save_show(figures, demographics)

    def _save_show(self, figures: ShowFigures, demographics: Mapping[str, Demographic]) -> None:
        show, user = figures.show, self.target.user
        weeks, overrides = {}, {}
        forecasts: dict[str, dict[str, list[float]]] = defaultdict(dict)
        for (name, scope), (mean, sd) in figures.changed.items():
            if isinstance(scope, int):
                weeks[scope, demographics[name]] = (mean, sd)
            elif scope and (show.pk, name, scope) in self.forecast_keys:
                forecasts[name][place_key(*scope)] = [mean, sd]
            elif scope:
                break_ = figures.breaks[scope]
                break_.overrides.setdefault("audience", {})[name] = [mean, sd]
                overrides[break_.pk] = break_.overrides
        if any(scope is None for _, scope in figures.changed):
            usual = {
                demographics[name]: (pair[0], pair[1]) for (name, scope), pair in figures.typed.items() if not scope
            }
            save_show(show, user=user, audiences=usual)
        if weeks:
            set_week_audiences(show, weeks, user=user)
        if overrides:
            set_break_overrides(show, overrides, user=user)
        for name, pairs in forecasts.items():
            applied = {"made_at": timezone.now(), "figures": pairs, "average": average(pairs.values())}
            show.applied_forecasts.update_or_create(demographic=demographics[name], defaults=applied)
        if forecasts:
            refresh_breaks(show)


def audience_rows(season: Season) -> Iterator[dict[str, Value]]:
    forecasts = _forecast_pairs(season)
    for figures in _load(season).values():
        for scope, estimates in figures.rows():
            for name, (mean, sd) in estimates.items():
                is_forecast = (
                    isinstance(scope, tuple)
                    and (figures.show.pk, name) in forecasts
                    and not figures.is_typed(name, scope)
                )
                yield {
                    "show": figures.show.name,
                    "demographic": name,
                    **scope_cells(scope),
                    "viewers": mean,
                    "deviation": sd,
                    "as_forecast": write_forecast(mean, sd) if is_forecast else None,
                }
