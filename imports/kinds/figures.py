"""What prices and audiences have in common: a figure is a show's usual one, a week's, or one break's own."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from core import formats
from imports.comparing.comparison import Comparison, Effect, Target
from imports.comparing.names import show_names
from imports.comparing.periods import Calendar, Period
from imports.comparing.slots import Slots
from imports.comparing.work_limit import WorkLimit
from inventory.aired import aired_flag
from inventory.models import Break, Season, Show
from inventory.timetable import Position
from sheets.cells import Value
from sheets.fields import RecordFault
from sheets.reading import Reading

Figure = tuple[float, ...]  # a price, or a mean and its deviation
Scope = int | Position | None  # a week, a break, or all of the show
Key = tuple[str, Scope]  # with the figure's name: "price", "premium" or a demographic's


class StoredBreak(NamedTuple):
    pk: int
    aired: bool
    overrides: dict[str, Any]
    figures: Mapping[str, Any]  # as plans use them


@dataclass
class ShowFigures:
    """`typed` starts as what is stored, and takes in the file's figures, which `changed` collects."""

    show: Show
    typed: dict[Key, Figure] = field(default_factory=dict)
    breaks: dict[Position, StoredBreak] = field(default_factory=dict)
    changed: dict[Key, Figure] = field(default_factory=dict)
    given: dict[Key, tuple[int, Figure]] = field(default_factory=dict)  # with the row

    def inherited(self, name: str, week: int | None) -> Figure | None:
        return self.typed.get((name, week)) or self.typed.get((name, None))

    def present(self, name: str, scope: Scope) -> Figure | None:
        """For a break, what it has anyway. A row that only repeats that does not become an override."""
        if not isinstance(scope, tuple):
            return self.typed.get((name, scope))
        break_ = self.breaks[scope]
        used = as_figure(break_.figures.get(name))
        return used if break_.aired else self.typed.get((name, scope)) or self.inherited(name, scope[0]) or used

    def is_typed(self, name: str, position: Position) -> bool:
        return (name, position) in self.typed or self.inherited(name, position[0]) is not None

    def stored(self, name: str, scope: Scope) -> Figure | None:
        """Before this file, whose wider figures a break may just have come to inherit."""
        return (
            as_figure(self.breaks[scope].figures.get(name)) if isinstance(scope, tuple) else self.present(name, scope)
        )

    def rows(self) -> Iterator[tuple[Scope, dict[str, Figure]]]:
        """For an export: the show's figures, the weeks', and those of each break that departs from them."""
        by_scope: dict[Scope, dict[str, Figure]] = defaultdict(dict)
        for (name, scope), typed in self.typed.items():
            by_scope[scope][name] = typed
        yield from ((scope, by_scope[scope]) for scope in (None, *self.show.weeks) if scope in by_scope)
        for position, break_ in sorted(self.breaks.items()):
            used = {name: figure for name, value in break_.figures.items() if (figure := as_figure(value))}
            if own := {name: figure for name, figure in used.items() if figure != self.inherited(name, position[0])}:
                yield position, own


def as_figure(value: float | list[float] | None) -> Figure | None:
    return None if value is None else tuple(value) if isinstance(value, list) else (value,)


def load_figures(season: Season, *, of_audiences: bool) -> dict[int, ShowFigures]:
    """By show's id, with the breaks' own figures. The caller adds the show's and the weeks'."""
    shows = {show.pk: ShowFigures(show) for show in season.shows.all()}
    fields = ("audience",) if of_audiences else ("price", "premium")
    breaks = Break.objects.filter(airing__show__season=season)
    for show, week, day, number, pk, aired, overrides, *values in breaks.values_list(
        "airing__show", "airing__week", "airing__day", "number", "pk", aired_flag(), "overrides", *fields
    ):
        used = values[0] if of_audiences else dict(zip(fields, values, strict=True))
        own = overrides.get("audience", {}) if of_audiences else overrides
        shows[show].breaks[week, day, number] = StoredBreak(pk, aired, overrides, used)
        for name in used.keys() & own.keys():
            shows[show].typed[name, (week, day, number)] = as_figure(own[name]) or ()
    return shows


def scope_cells(scope: Scope) -> dict[str, Value]:
    if isinstance(scope, tuple):
        return {"weeks": scope[0], "days": formats.weekday(scope[1]), "break": scope[2]}
    return {"weeks": scope}


def scope_words(scope: Scope) -> str:
    if isinstance(scope, tuple):
        return f"week {scope[0]}, {formats.weekday(scope[1])} break {scope[2]}"
    return "all weeks" if scope is None else f"week {scope}"


# A record's figures by name, for one scope. Raises RecordFault.
FiguresOf = Callable[[Mapping[str, Any], ShowFigures, Scope], dict[str, Figure]]


class FigureRows:
    """Compares a file's rows with `shows`, and leaves the differences in each one's `changed`."""

    def __init__(self, reading: Reading, target: Target, shows: dict[int, ShowFigures], figures_of: FiguresOf) -> None:
        self.reading, self.target, self.shows, self.figures_of = reading, target, shows, figures_of
        self.comparison, self.work = Comparison(reading), WorkLimit()
        self.calendar, self.slots = Calendar(target.season), Slots(show_names(target.season))
        dates = set(reading.values.get("date", ())) if reading.understood.get("date") and reading.across else set()
        self.dates_are_weeks = bool(dates) and "date" not in reading.sources and not any(day.weekday() for day in dates)

    def compare(self) -> Comparison:
        comparison, placed, off_air = self.comparison, [], 0
        for row, record in self.reading.records():
            try:
                figures = self.shows[self.slots.find(record).pk]
                if scopes := self._scopes(record, figures):
                    placed.append((row, record, figures, scopes))
                off_air += not scopes
            except RecordFault as fault:
                comparison.refuse(row, record[fault.field], fault)
        # The wider figures come first, since the narrower ones are compared with what they inherit.
        placed.sort(key=lambda entry: (entry[3][0] is not None, isinstance(entry[3][0], tuple)))
        for done, (row, record, figures, scopes) in enumerate(placed):
            self.target.report("Comparing with the season", 0.4 + 0.2 * done / len(placed))
            try:
                self._compare_row(row, record, figures, scopes)
            except RecordFault as fault:
                comparison.refuse(row, record[fault.field], fault)
        comparison.blank += off_air
        comparison.notices += list(self.slots.notices)[:10]
        if off_air:
            comparison.notices.append(f"Skipped {off_air:,} for weeks in which the show is off air.")
        if self.dates_are_weeks:
            comparison.notices.append("The dates in the headers are all Mondays, so each stands for its week.")
        return comparison

    def _scopes(self, record: Mapping[str, Any], figures: ShowFigures) -> list[Scope]:
        period = self.calendar.period(record)
        if self.dates_are_weeks:
            period = Period(period.weeks)
        show, number = figures.show, record["break"]
        names_every_day = (
            period.days and not record["date"] and not record["weeks"] and set(show.days) <= {*period.days}
        )
        if not number and (period._replace(days=None) if names_every_day else period).is_whole_weeks:
            self.work.add(len(period.weeks or ()))
            return [None] if period.weeks is None else [week for week in period.weeks if week in show.weeks]
        numbers = [number] if number else range(1, show.breaks_per_airing + 1)
        airings = self.calendar.airings(period)
        self.work.add(len(airings) * len(numbers))
        wanted = ((*airing, each) for airing in airings for each in numbers)
        if scopes := list[Scope](position for position in wanted if position in figures.breaks):
            return scopes
        name = next(name for name in ("break", "date", "days", "first_day", "last_day") if record[name])
        raise RecordFault(name, f"matches no break of {show} in the schedule")

    def _compare_row(self, row: int, record: Mapping[str, Any], figures: ShowFigures, scopes: list[Scope]) -> None:
        measure = self.reading.kind.measure
        given = {
            (name, scope): figure
            for scope in scopes
            for name, figure in self.figures_of(record, figures, scope).items()
        }
        changed = {key: figure for key, figure in given.items() if not is_same(figure, figures.present(*key))}
        for key, figure in given.items():
            if key in figures.given and not is_same(figure, figures.given[key][1]):
                raise RecordFault(measure, f"contradicts row {figures.given[key][0]}, for {scope_words(key[1])}")
        past = [key for key in changed if isinstance(key[1], tuple) and figures.breaks[key[1]].aired]
        if past and len(past) == len(given):
            raise RecordFault(measure, f"would change {scope_words(past[0][1])}, which has aired")
        for key in past:
            del changed[key]
        if not given:
            self.comparison.blank += 1
            return
        earlier = [(key, old) for key in changed if any(old := figures.stored(*key) or ())]
        for key, old in earlier[:1]:
            what = f"{figures.show}, {key[0]}, {scope_words(key[1])}"
            self.comparison.show_change(row, what, _written(old), _written(changed[key]))
        effect: Effect = "changed" if earlier else "added" if changed else "unchanged"
        self.comparison.counts[effect] += 1
        figures.given |= {key: (row, figure) for key, figure in given.items()}
        figures.typed |= changed
        figures.changed |= changed


def is_same(figure: Figure, other: Figure | None) -> bool:
    """A workbook keeps only about fifteen digits."""
    return other is not None and all(math.isclose(*pair, rel_tol=1e-13) for pair in zip(figure, other, strict=True))


def _written(figure: Figure) -> str:
    return " ± ".join(formats.number(value, 2) for value in figure)
