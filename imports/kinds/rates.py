"""The rate card."""

from collections.abc import Iterator, Mapping
from typing import Any

from imports.comparing.comparison import Comparison, Target
from imports.kinds.figures import Figure, FigureRows, Scope, ShowFigures, load_figures, scope_cells
from inventory.models import Season, WeekRate
from inventory.overrides import set_break_overrides
from inventory.rate_card import ShowRates, set_rates
from sheets.cells import Value
from sheets.reading import Reading

FIELDS = ("price", "premium")


def _load(season: Season) -> dict[int, ShowFigures]:
    shows = load_figures(season, of_audiences=False)
    for figures in shows.values():
        figures.typed |= {(name, None): (getattr(figures.show, name),) for name in FIELDS}
    for show, week, *amounts in WeekRate.objects.filter(show__season=season).values_list("show", "week", *FIELDS):
        shows[show].typed |= {
            (name, week): (amount,) for name, amount in zip(FIELDS, amounts, strict=True) if amount is not None
        }
    return shows


def compare_rates(reading: Reading, target: Target) -> Comparison:
    def figures_of(record: Mapping[str, Any], figures: ShowFigures, scope: Scope) -> dict[str, Figure]:
        return {name: (record[name],) for name in FIELDS if record[name] not in (None, "")}

    shows = _load(target.season)
    comparison = FigureRows(reading, target, shows, figures_of).compare()
    comparison.save = lambda: _save([each for each in shows.values() if each.changed], target)
    return comparison


def _save(shows: list[ShowFigures], target: Target) -> None:
    target.report("Saving the rates", 0.6)
    for field in FIELDS:
        rates = {}
        for figures in shows:
            weeks = {
                week: amount
                for (name, week), (amount,) in figures.changed.items()
                if name == field and isinstance(week, int)
            }
            rates[figures.show] = ShowRates(figures.typed[field, None][0], weeks)
        set_rates(target.season, field, rates, user=target.user)
    for figures in shows:
        overrides: dict[int, dict[str, Any]] = {}
        for (name, scope), (amount,) in figures.changed.items():
            if isinstance(scope, tuple):
                break_ = figures.breaks[scope]
                overrides.setdefault(break_.pk, break_.overrides)[name] = amount
        if overrides:
            set_break_overrides(figures.show, overrides, user=target.user)


def rate_rows(season: Season) -> Iterator[dict[str, Value]]:
    for figures in _load(season).values():
        for scope, amounts in figures.rows():
            yield {"show": figures.show.name, **scope_cells(scope), **{name: each[0] for name, each in amounts.items()}}
