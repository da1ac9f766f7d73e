"""Works out each break's values. The break's own come first, then the week's, then the show's, then a forecast."""

from collections.abc import Iterable

from inventory.aired import has_aired
from inventory.audience_layers import layers_of
from inventory.models import Break, Show, WeekRate
from inventory.signals import breaks_changed

RESOLVED_FIELDS = ("seconds", "audience", "price", "premium")


class ShowValues:
    """What a show's breaks get, week by week, unless they have values of their own."""

    def __init__(self, show: Show) -> None:
        self.show = show
        self._rates = {rate.week: rate for rate in WeekRate.objects.filter(show=show)}
        self.layers = layers_of([show.pk])[show.pk]

    def audience(self, week: int | None) -> dict[str, list[float]]:
        """What is typed for the week or the show. A forecast is not in it."""
        return self.layers.typed_for(week)

    def rate(self, field: str, week: int) -> float:
        """The "price" or the "premium"."""
        override = getattr(self._rates.get(week), field, None)
        return getattr(self.show, field) if override is None else override

    def apply(self, break_: Break, week: int) -> bool:
        """Set the break's values, and say whether any changed."""
        before = [getattr(break_, field) for field in RESOLVED_FIELDS]
        own = break_.overrides
        break_.seconds = own.get("seconds", self.show.break_seconds)
        break_.audience = self.layers.audience(week, break_.airing.day, break_.number, own.get("audience", {}))
        break_.price = own.get("price", self.rate("price", week))
        break_.premium = own.get("premium", self.rate("premium", week))
        return before != [getattr(break_, field) for field in RESOLVED_FIELDS]


def refresh_breaks(show: Show) -> None:
    """Bring the show's breaks up to date with what was typed. A break that has aired is history, and stays."""
    values = ShowValues(show)
    breaks = Break.objects.filter(~has_aired(), airing__show=show).select_related("airing")
    if changed := [break_ for break_ in breaks if values.apply(break_, break_.airing.week)]:
        update_breaks(changed, RESOLVED_FIELDS)
        breaks_changed.send(Break, show=show)


def update_breaks(breaks: list[Break], fields: Iterable[str]) -> None:
    # An upsert, because bulk_update's CASE per row is many times slower on a daily show's 1,500 breaks.
    Break.objects.bulk_create(breaks, update_conflicts=True, unique_fields=["id"], update_fields=list(fields))
