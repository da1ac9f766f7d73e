"""Making one record of two. Earlier versions of requests, and plans, keep the spelling that they had."""

from typing import Any

from django.db import transaction
from django.db.models import Exists, F, Max, Min, Model, OuterRef, Q, QuerySet

from accounts.audit import record
from accounts.models import User
from audiences.models import Rating, RatingSeries
from audiences.signals import ratings_changed
from bookings.displacement import displace
from core.errors import Refusal
from core.locks import lock_table
from core.stale import Shown, require_unchanged
from duplicates.clashes import Clash, clashes, shared_breaks
from inventory.locking import lock_season
from inventory.models import Break, Demographic, Season
from inventory.resolve import update_breaks
from inventory.seasons import save_season
from planning.cases.changes import COMPETITORS_MERGED
from planning.models import Booking, ClientRates, Pin
from requests_app.models import Category, Client, Request
from sheets.cells import name_key

CAUSE = "A competitor holds the break, under another spelling"


def effects(one: Any, other: Any, found: list[Clash] | None = None) -> Shown:
    """What a merge does, whichever is kept. Lines that do not apply are left out."""
    found = clashes(type(one), [one.pk, other.pk]) if found is None else found
    counts = {
        "Booked spots that are displaced": sum(each.is_booked and not each.aired for each in found),
        "Pins that are released": sum(not each.is_booked and not each.aired for each in found),
        "Breaks that have aired with both": shared_breaks(found, aired=True),
    }
    if isinstance(one, Client):
        counts["Seasons in which both have their own rates"] = _overlap(ClientRates, "client", one, other).count()
    if isinstance(one, RatingSeries):
        counts["Airings that both have a rating for"] = _overlap(Rating, "series", one, other).count()
    return {"Names": f"{one} and {other}"} | {label: f"{count:,}" for label, count in counts.items() if count}


def uses(named: Any) -> QuerySet[Any]:
    """Its ratings, or the requests that name it."""
    if isinstance(named, RatingSeries):
        return named.ratings.all()
    field = named._meta.model_name
    naming = Q(**{field: named}) | Q(**{f"booking__{field}": named})
    rivals = Request.objects.filter(competitors=named) if isinstance(named, Client) else Request.objects.none()
    return Request.objects.filter(naming | Q(pk__in=rivals))


@transaction.atomic
def merge(one: Any, other: Any, *, keep: int, user: User, seen: str | None = None) -> None:
    """Keep the one whose id is `keep`. Where both have rates, estimates or ratings, its own hold. Raises Refusal."""
    lock_table(RatingSeries)  # before any season, as an import of ratings takes them
    seasons = {season.pk: season for season in Season.objects.order_by("pk")}
    for season in seasons.values():
        lock_season(season.pk)
    model = type(one)
    lock_table(model)
    stored = model.objects.in_bulk([one.pk, other.pk])
    if len(stored) < 2:
        raise Refusal("One of the two has just been merged or removed.")
    found = clashes(model, list(stored))
    require_unchanged(seen, effects(stored[one.pk], stored[other.pk], found))
    kept = stored.pop(keep)
    (dropped,) = stored.values()
    record(user, f"{model._meta.model_name}.merged", kept, changes={"Name": (str(dropped), str(kept))})
    if model is RatingSeries:
        _merge_series(kept, dropped, user)
        return
    touched = set(uses(dropped).values_list("season", flat=True))
    Request.objects.filter(pk__in=uses(dropped)).update(revision=F("revision") + 1)
    if model is Demographic:
        _merge_demographics(kept, dropped, user)
        return
    if model is Client:
        touched.update(dropped.rates.values_list("season", flat=True))
        _merge_clients(kept, dropped)
    _repoint(kept, dropped)
    dropped.delete()
    causes = {each.pin_id: CAUSE for each in found if not each.aired}
    displace(causes, Pin.objects.filter(request__season__in={each.season_id for each in found}), user)
    for pk in sorted(touched) if model in (Client, Category) else ():
        record(user, COMPETITORS_MERGED, seasons[pk], name=kept.name)


def _overlap(model: Any, field: str, kept: Model, dropped: Model) -> QuerySet[Any]:
    """The dropped one's rows that would break a unique constraint if they became the kept one's."""
    uniques = (*model._meta.unique_together, *(getattr(each, "fields", ()) for each in model._meta.constraints))
    rows = model._base_manager.filter(**{field: dropped})
    if not (unique := next((fields for fields in uniques if field in fields), None)):
        return rows.none()
    same = {name: OuterRef(name) for name in unique} | {field: kept}
    return rows.filter(Exists(model._base_manager.filter(**same)))


def _referrers(named: Model) -> list[tuple[Any, str]]:
    """Every model with a foreign key to it, and that key. The links of many-to-many fields are among them."""
    relations: Any = named._meta.get_fields(include_hidden=True)
    return [(each.related_model, each.field.name) for each in relations if each.one_to_many]


def _repoint(kept: Model, dropped: Model) -> None:
    for model, field in _referrers(kept):
        _overlap(model, field, kept, dropped).delete()
        model._base_manager.filter(**{field: dropped}).update(**{field: kept})


def _merge_clients(kept: Client, dropped: Client) -> None:
    """A client is not its own competitor."""
    both = {kept.pk, dropped.pk}
    Request.competitors.through.objects.filter(client__in=both, request__client__in=both).delete()
    for pk, client, named in Booking.objects.values_list("pk", "client", "competitor_ids"):
        if both.intersection(named):
            rivals = (set(named) - both) | (set() if client in both else {kept.pk})
            Booking.objects.filter(pk=pk).update(competitor_ids=sorted(rivals))


def _merge_demographics(kept: Demographic, dropped: Demographic, user: User) -> None:
    """A show takes the dropped one's estimates only if it has none of the other, and no break loses its last."""
    estimated = {pk for rows in (kept.estimates, kept.applied_forecasts) for pk in rows.values_list("show", flat=True)}
    for model, field in _referrers(kept):
        if any(each.name == "show" for each in model._meta.fields):
            model._base_manager.filter(**{field: dropped}, show__in=estimated).delete()
    _repoint(kept, dropped)
    breaks = Break.objects.filter(airing__show__season=kept.season).select_related("airing")
    lacking = [each for each in breaks if dropped.name in each.audience and kept.name not in each.audience]
    for each in lacking:
        each.audience[kept.name] = each.audience[dropped.name]
        if each.airing.show_id in estimated or dropped.name in each.overrides.get("audience", {}):
            each.overrides.setdefault("audience", {})[kept.name] = each.audience[dropped.name]
    update_breaks(lacking, ["audience", "overrides"])
    save_season(kept.season, user=user, renamed={dropped: ""})


def _merge_series(kept: RatingSeries, dropped: RatingSeries, user: User) -> None:
    _repoint(kept, dropped)
    dropped.delete()
    kept.show_key = name_key(kept.show)
    kept.save()
    span = kept.ratings.aggregate(first=Min("date"), last=Max("date"))
    if span["first"]:
        ratings_changed.send(Rating, user=user, **span)
