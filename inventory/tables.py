"""The tables in which a manager types audiences and rates. Each reads what is stored and what was posted."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from django.db.models import Count, Q, Sum

from inventory import formats
from inventory.cells import Cell, Cells, estimate_in
from inventory.models import MAX_BREAK_SECONDS, Break, Demographic, Season, Show, Week
from inventory.rate_card import ShowRates
from inventory.resolve import ShowValues

Posted = Mapping[str, Any] | None
Pair = tuple[Cell, Cell]


class ShowAudienceTable(Cells):
    """A show's usual audience in each demographic."""

    def __init__(self, data: Posted, show: Show) -> None:
        super().__init__(data)
        stored = ShowValues(show).audience(None) if show.pk else {}
        self.rows = [
            (demographic, self.audience(f"d{demographic.pk}", demographic.name, stored.get(demographic.name)))
            for demographic in show.season.demographics.all()
        ]

    def audiences(self) -> dict[Demographic, tuple[float, float]]:
        return {demographic: typed for demographic, pair in self.rows if (typed := estimate_in(pair))}


class WeekRow(NamedTuple):
    week: Week
    breaks: int
    seconds: int
    overridden_breaks: int
    pairs: list[Pair]


class WeekAudienceTable(Cells):
    """A show's weeks, each of which may have an audience of its own."""

    def __init__(self, data: Posted, show: Show, *, editable: bool = True) -> None:
        super().__init__(data, editable=editable)
        self.demographics = list(show.season.demographics.all())
        values = ShowValues(show)
        usual = self.usual = values.audience(None)
        calendar = show.season.calendar()
        weeks = Break.objects.filter(airing__show=show).values_list("airing__week").order_by("airing__week")
        self.rows = []
        for week, breaks, seconds, overridden in weeks.annotate(
            Count("id"), Sum("seconds"), overridden=Count("id", filter=~Q(overrides={}))
        ):
            own = values.typed_audience(week)
            pairs = [
                self.audience(f"w{week}-d{each.pk}", f"Week {week} {each}", own.get(each.name), usual.get(each.name))
                for each in self.demographics
            ]
            self.rows.append(WeekRow(calendar[week - 1], breaks, seconds, overridden, pairs))

    def audiences(self) -> dict[tuple[int, Demographic], tuple[float, float] | None]:
        return {
            (row.week.number, demographic): estimate_in(pair)
            for row in self.rows
            for demographic, pair in zip(self.demographics, row.pairs, strict=True)
        }


class BreakRow(NamedTuple):
    break_: Break
    date: str
    amounts: dict[str, Cell]
    pairs: list[Pair]


class BreakTable(Cells):
    """One week of a show's breaks, each of which may have values of its own."""

    def __init__(self, data: Posted, show: Show, week: int, *, editable: bool = True) -> None:
        super().__init__(data, editable=editable)
        self.demographics = list(show.season.demographics.all())
        values = ShowValues(show)
        breaks = Break.objects.filter(airing__show=show, airing__week=week).select_related("airing")
        self.rows = [self._row(break_, values) for break_ in breaks.order_by("airing__day", "number")]

    def _row(self, break_: Break, values: ShowValues) -> BreakRow:
        week, day, own = break_.airing.week, break_.airing.day, break_.overrides
        name, label = f"b{break_.pk}", f"{formats.weekday(day)} break {break_.number}"
        usual: dict[str, float] = {"seconds": values.show.break_seconds}
        usual |= {field: values.rate(field, week) for field in ("price", "premium")}
        audience = values.audience(week)
        if break_.aired:
            usual, audience = {field: getattr(break_, field) for field in usual}, break_.audience
        amounts = {
            field: self.amount(f"{name}-{field}", f"{label} {field}", own.get(field), inherited, locked=break_.aired)
            for field, inherited in usual.items()
        }
        seconds = amounts["seconds"]
        if seconds.value not in (None, own.get("seconds")) and seconds.value not in range(MAX_BREAK_SECONDS + 1):
            seconds.error = f"Type whole seconds, up to {MAX_BREAK_SECONDS:,}."
        pairs = [
            self.audience(
                f"{name}-d{each.pk}",
                f"{label} {each}",
                own.get("audience", {}).get(each.name),
                audience.get(each.name),
                locked=break_.aired,
            )
            for each in self.demographics
        ]
        date = f"{formats.weekday(day)} {formats.short_date(values.show.season.date_of(week, day))}"
        return BreakRow(break_, date, amounts, pairs)

    def overrides(self) -> dict[int, dict[str, Any]]:
        """By break id, in the shape of `Break.overrides`."""
        typed = {}
        for row in self.rows:
            own: dict[str, Any] = {field: cell.value for field, cell in row.amounts.items() if cell.value is not None}
            if "seconds" in own:
                own["seconds"] = int(own["seconds"])
            pairs = zip(self.demographics, map(estimate_in, row.pairs), strict=True)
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

    def __init__(self, data: Posted, season: Season, field: str, *, editable: bool = True) -> None:
        super().__init__(data, editable=editable)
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
