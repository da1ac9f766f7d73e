"""A show's breaks one by one, for a schedule that is not the same every week."""

from collections import Counter
from collections.abc import Mapping

from django.db import transaction

from accounts.audit import differences, record
from accounts.models import User
from inventory.locking import lock_show
from inventory.models import Airing, Break, Show
from inventory.resolve import ShowValues, refresh_breaks, update_breaks
from inventory.shows import describe_show, remove_breaks

Position = tuple[int, int, int]  # week, day and number


@transaction.atomic
def set_timetable(show: Show, seconds: Mapping[Position, int], *, user: User | None) -> Show:
    """Save a show with exactly these breaks. Those that it keeps keep their spots, audiences and prices."""
    locked = lock_show(show)
    stored = locked if show.pk else None
    breaks = {
        (each.airing.week, each.airing.day, each.number): each
        for each in (Break.objects.filter(airing__show=show).select_related("airing") if stored else ())
    }
    before = describe_show(stored) | _totals({key: each.seconds for key, each in breaks.items()}) if stored else {}
    weeks, days, numbers = zip(*seconds, strict=True)
    show.weeks, show.days, show.breaks_per_airing = sorted(set(weeks)), sorted(set(days)), max(numbers)
    show.break_seconds = Counter(seconds.values()).most_common(1)[0][0]
    show.save()

    if dropped := [breaks.pop(position).pk for position in list(breaks) if position not in seconds]:
        remove_breaks(Break.objects.filter(pk__in=dropped))
        show.airings.filter(breaks=None).delete()
    update_breaks([each for key, each in breaks.items() if _set_length(each, seconds[key], show)], ["overrides"])
    if breaks:
        refresh_breaks(show)
    _add_breaks(show, {position: length for position, length in sorted(seconds.items()) if position not in breaks})

    if stored is None:
        record(user, "show.added", show)
    elif changes := differences(before, describe_show(show) | _totals(seconds)):
        record(user, "show.changed", show, changes=changes)
    return show


def _set_length(break_: Break, seconds: int, show: Show) -> bool:
    """Says whether the break's own values changed."""
    before = break_.overrides.pop("seconds", None)
    if seconds != show.break_seconds:
        break_.overrides["seconds"] = seconds
    return before != break_.overrides.get("seconds")


def _add_breaks(show: Show, seconds: Mapping[Position, int]) -> None:
    airings = {(airing.week, airing.day): airing for airing in show.airings.all()}
    new = {(week, day): Airing(show=show, week=week, day=day) for week, day, _ in seconds if (week, day) not in airings}
    Airing.objects.bulk_create(new.values(), batch_size=2000)
    airings |= new
    values, breaks = ShowValues(show), []
    for (week, day, number), length in seconds.items():
        breaks.append(Break(airing=airings[week, day], number=number))
        _set_length(breaks[-1], length, show)
        values.apply(breaks[-1], week)
    Break.objects.bulk_create(breaks, batch_size=2000)


def _totals(seconds: Mapping[Position, int]) -> dict[str, str]:
    return {"In the season": f"{len(seconds):,} breaks, {sum(seconds.values()):,} s"}
