"""Exceptions to a show's usual values, for a week or for one break."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction

from accounts.audit import differences, record
from accounts.models import User
from core import formats
from core.stale import Shown, require_unchanged
from inventory.aired import has_aired
from inventory.locking import lock_show
from inventory.models import AudienceEstimate, Break, Demographic, Show
from inventory.resolve import refresh_breaks, update_breaks


@transaction.atomic
def set_week_audiences(
    show: Show, audiences: Mapping[tuple[int, Demographic], tuple[float, float] | None], *, user: User | None
) -> int:
    """None removes an override, and weeks not named stay as they are. Returns how many changed."""
    show = lock_show(show)
    stored = {(row.week, row.demographic_id): row for row in show.estimates.exclude(week=None)}
    changes, replaced, added = {}, [], []
    for (week, demographic), typed in audiences.items():
        row = stored.get((week, demographic.pk))
        before = (row.mean, row.sd) if row else None
        if before == typed:
            continue
        changes[f"Week {week}, {demographic}"] = (_written(before), _written(typed))
        if row:
            replaced.append(row.pk)
        if typed:
            added.append(AudienceEstimate(show=show, demographic=demographic, week=week, mean=typed[0], sd=typed[1]))
    if changes:
        AudienceEstimate.objects.filter(pk__in=replaced).delete()
        AudienceEstimate.objects.bulk_create(added)
        refresh_breaks(show)
        record(user, "week_audiences.changed", show, changes=changes)
    return len(changes)


@transaction.atomic
def set_break_overrides(show: Show, overrides: Mapping[int, dict[str, Any]], *, user: User | None) -> int:
    """Replace the own values of the breaks with these ids. Returns how many breaks changed."""
    show = lock_show(show)
    breaks = Break.objects.filter(~has_aired(), airing__show=show, pk__in=overrides).select_related("airing")
    changed = [break_ for break_ in breaks if break_.overrides != overrides[break_.pk]]
    changes: dict[str, tuple[Any, Any]] = {}
    for break_ in changed:
        before = _describe(break_)
        break_.overrides = overrides[break_.pk]
        changes |= differences(before, _describe(break_))
    if changed:
        update_breaks(changed, ["overrides"])
        refresh_breaks(show)
        record(user, "breaks.changed", show, changes=changes)
    return len(changed)


def overrides_in_words(show: Show) -> Shown:
    breaks = Break.objects.filter(airing__show=show, overrides__has_key="audience")
    return {
        "Audiences typed for weeks": f"{show.estimates.exclude(week=None).count():,}",
        "For breaks": f"{breaks.count():,}",
    }


@transaction.atomic
def clear_audience_overrides(show: Show, *, user: User | None, seen: str | None = None) -> None:
    """Put every week and break back on the show's usual audience."""
    show = lock_show(show)
    require_unchanged(seen, overrides_in_words(show))
    show.estimates.exclude(week=None).delete()
    breaks = Break.objects.filter(~has_aired(), airing__show=show)
    update_breaks([break_ for break_ in breaks if break_.overrides.pop("audience", None)], ["overrides"])
    refresh_breaks(show)
    record(user, "audience_overrides.cleared", show)


def _written(pair: tuple[float, float] | None) -> str | None:
    return formats.estimate(*pair) if pair else None


def _describe(break_: Break) -> dict[str, str]:
    own = dict(break_.overrides)
    figures = {name: formats.estimate(*pair) for name, pair in own.pop("audience", {}).items()}
    figures |= {field: formats.number(amount, 2) for field, amount in own.items()}
    place = f"Week {break_.airing.week}, {formats.weekday(break_.airing.day)} break {break_.number}"
    return {f"{place}, {name}": figure for name, figure in figures.items()}
