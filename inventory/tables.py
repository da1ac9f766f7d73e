"""The tables in which a manager types audiences and rates. Each reads what is stored and what was posted."""

from typing import Any, NamedTuple

from django.db.models import Count, Q, Sum

from core import formats
from core.stale import Edit
from inventory.aired import aired_flag
from inventory.audience_layers import AudienceLayers, Source, layers_of
from inventory.cells import Cell, Cells, estimate_in
from inventory.models import MAX_BREAK_SECONDS, Break, Demographic, Season, Show, Week
from inventory.rate_card import ShowRates
from inventory.resolve import ShowValues

Pair = tuple[Cell, Cell]


class ShowAudienceTable(Cells):
    """A show's usual audience in each demographic. Blank follows the forecast, where one is applied."""

    def __init__(self, edit: Edit, show: Show) -> None:
        super().__init__(edit)
        layers = layers_of([show.pk], averages_only=True)[show.pk] if show.pk else AudienceLayers()
        stored = layers.typed_for(None)
        self.has_forecast = any(map(layers.forecast_average, layers.forecasts))
        self.rows = [
            (each, self.audience(f"d{each.pk}", each.name, stored.get(each.name), layers.forecast_average(each.name)))
            for each in show.season.demographics.all()
        ]

    def audiences(self) -> dict[Demographic, tuple[float, float]]:
        return {demographic: typed for demographic, pair in self.rows if (typed := estimate_in(pair))}


class WeekRow(NamedTuple):
    week: Week
    breaks: int
    seconds: int
    overridden_breaks: int
    pairs: list[tuple[Pair, Source]]


class WeekAudienceTable(Cells):
    """A show's weeks, each of which may have an audience of its own."""

    def __init__(self, edit: Edit, show: Show, *, editable: bool = True) -> None:
        super().__init__(edit, editable=editable)
        self.demographics = list(show.season.demographics.all())
        layers = layers_of([show.pk])[show.pk]
        names = [each.name for each in self.demographics]
        self.usual = [(name, pair, layers.source(name)) for name in names if (pair := layers.usual(name))]
        self.forecast_made_at = max((each.made_at for each in layers.forecasts.values() if each.made_at), default=None)
        by_week = {name: layers.usual_by_week(name) for name in names}
        calendar = show.season.calendar()
        weeks = Break.objects.filter(airing__show=show).values_list("airing__week").order_by("airing__week")
        self.rows = []
        for week, breaks, seconds, overridden in weeks.annotate(
            Count("id"), Sum("seconds"), overridden=Count("id", filter=~Q(overrides={}))
        ):
            own, pairs = layers.typed.get(week, {}), []
            for each in self.demographics:
                usual = by_week[each.name].get(week) or layers.usual(each.name)
                cells = self.audience(f"w{week}-d{each.pk}", f"Week {week} {each}", own.get(each.name), usual)
                pairs.append((cells, layers.source(each.name, week)))
            self.rows.append(WeekRow(calendar[week - 1], breaks, seconds, overridden, pairs))

    def audiences(self) -> dict[tuple[int, Demographic], tuple[float, float] | None]:
        return {
            (row.week.number, demographic): estimate_in(pair)
            for row in self.rows
            for demographic, (pair, _) in zip(self.demographics, row.pairs, strict=True)
        }


class BreakRow(NamedTuple):
    break_: Break
    date: str
    amounts: dict[str, Cell]
    pairs: list[tuple[Pair, Source]]


class BreakTable(Cells):
    """One week of a show's breaks, each of which may have values of its own."""

    def __init__(self, edit: Edit, show: Show, week: int, *, editable: bool = True) -> None:
        super().__init__(edit, editable=editable)
        self.demographics = list(show.season.demographics.all())
        values = ShowValues(show)
        breaks = Break.objects.filter(airing__show=show, airing__week=week).select_related("airing")
        self.rows = []
        for break_ in breaks.annotate(has_aired=aired_flag()).order_by("airing__day", "number"):
            break_.aired = break_.has_aired
            self.rows.append(self._row(break_, values))

    def _row(self, break_: Break, values: ShowValues) -> BreakRow:
        week, day, own = break_.airing.week, break_.airing.day, break_.overrides
        name, label = f"b{break_.pk}", f"{formats.weekday(day)} break {break_.number}"
        usual: dict[str, float] = {"seconds": values.show.break_seconds}
        usual |= {field: values.rate(field, week) for field in ("price", "premium")}
        audience = values.layers.audience(week, day, break_.number, {})
        if break_.aired:
            usual, audience = {field: getattr(break_, field) for field in usual}, break_.audience
        amounts = {
            field: self.amount(f"{name}-{field}", f"{label} {field}", own.get(field), inherited, locked=break_.aired)
            for field, inherited in usual.items()
        }
        seconds = amounts["seconds"]
        if seconds.value not in (None, own.get("seconds")) and seconds.value not in range(MAX_BREAK_SECONDS + 1):
            seconds.error = f"Type whole seconds, up to {MAX_BREAK_SECONDS:,}."
        typed, pairs = {} if break_.aired else own.get("audience", {}), []
        for each in self.demographics:
            stored, inherited = typed.get(each.name), audience.get(each.name)
            pair = self.audience(f"{name}-d{each.pk}", f"{label} {each}", stored, inherited, locked=break_.aired)
            pairs.append((pair, Source.AIRED if break_.aired else values.layers.source(each.name, week, typed)))
        date = f"{formats.weekday(day)} {formats.short_date(values.show.season.date_of(week, day))}"
        return BreakRow(break_, date, amounts, pairs)

    def overrides(self) -> dict[int, dict[str, Any]]:
        """By break id, in the shape of `Break.overrides`. Aired breaks are left out."""
        typed = {}
        for row in self.rows:
            if row.break_.aired:
                continue
            own: dict[str, Any] = {field: cell.value for field, cell in row.amounts.items() if cell.value is not None}
            if "seconds" in own:
                own["seconds"] = int(own["seconds"])
            pairs = zip(self.demographics, (estimate_in(pair) for pair, _ in row.pairs), strict=True)
            if audience := {demographic.name: list(pair) for demographic, pair in pairs if pair}:
                own["audience"] = audience
            typed[row.break_.pk] = own
        return typed


class RateRow(NamedTuple):
    show: Show
    usual: Cell
    weeks: dict[int, Cell | None]  # None where the show is off air


class RateTable(Cells):
    """The rate card's prices or its premiums: shows down, weeks across."""

    def __init__(self, edit: Edit, season: Season, field: str, *, editable: bool = True) -> None:
        super().__init__(edit, editable=editable)
        self.rows = []
        for show in season.shows.prefetch_related("week_rates"):
            stored = {rate.week: getattr(rate, field) for rate in show.week_rates.all()}
            usual = self.amount(f"s{show.pk}", f"{show} {field}", getattr(show, field))
            if not usual.text:
                usual.error = "Type an amount, or 0."
            weeks: dict[int, Cell | None] = dict.fromkeys(season.week_numbers)
            for week in show.weeks:
                label = f"{show} {field} in week {week}"
                weeks[week] = self.amount(f"s{show.pk}-w{week}", label, stored.get(week), usual.value)
            self.rows.append(RateRow(show, usual, weeks))

    def rates(self) -> dict[Show, ShowRates]:
        return {
            row.show: ShowRates(row.usual.value or 0, {week: cell.value for week, cell in row.weeks.items() if cell})
            for row in self.rows
        }
