"""The terms that hold for each request: those that were booked, or else those that it has now."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace

from django.db.models import Q, QuerySet

from engine import case as engine
from engine.case_file import case_to_dict, parse_case
from inventory.models import Season, Show
from planning.models import Booking
from planning.rates import PAPER_RATES, client_overrides
from requests_app.cases import Party, conflict_pairs, named_competitors, to_case_request
from requests_app.models import Request

_NO_CASE = engine.Case(penalties=PAPER_RATES, breaks=(), requests=())


@dataclass(frozen=True)
class SeasonTerms:
    requests: dict[int, engine.Request]  # by the stored request's id, without pins
    conflicts: tuple[tuple[str, str], ...]


def planned_requests(season: Season) -> QuerySet[Request]:
    """Those that a case holds. A booking outlasts its request's withdrawal, until a manager accepts that."""
    return Request.objects.filter(Q(status=Request.Status.SUBMITTED) | Q(booking__isnull=False), season=season)


def season_terms(
    season: Season, request_ids: Collection[int] | None = None, *, changed: Booking | None = None
) -> SeasonTerms:
    """A request's own rates come before its client's. `changed` stands in for its stored self."""
    requests = planned_requests(season) if request_ids is None else planned_requests(season).filter(pk__in=request_ids)
    shows, overrides, named = list(season.shows.all()), client_overrides(season), named_competitors(season.pk)
    stored = Booking.objects.filter(request__in=requests).select_related("demographic", "category")
    bookings = [changed if changed == booking else booking for booking in stored]
    terms = booked_terms(bookings, shows)
    parties = {
        each.request_id: Party(terms[each.request_id].id, each.client_id, each.competitor_ids) for each in bookings
    }
    for request in requests.exclude(pk__in=list(terms)).select_related("season", "category", "demographic"):
        own = to_case_request(request, shows)
        terms[request.pk] = replace(own, penalties={**overrides.get(request.client_id, {}), **own.penalties})
        parties[request.pk] = Party(request.code, request.client_id, named[request.pk])
    return SeasonTerms(dict(sorted(terms.items())), conflict_pairs(season.pk, parties))


def booked_terms(bookings: Iterable[Booking], shows: Sequence[Show]) -> dict[int, engine.Request]:
    """By request's id: the frozen terms under today's names, with the guarantee as their target."""
    bookings = list(bookings)
    case = parse_case(case_to_dict(_NO_CASE) | {"requests": [booking.deal_terms for booking in bookings]})
    names = {show.pk: show.name for show in shows}
    return {
        booking.request_id: _renamed(terms, booking, names, shows)
        for booking, terms in zip(bookings, case.requests, strict=True)
    }


def _renamed(
    terms: engine.Request, booking: Booking, names: Mapping[int, str], shows: Sequence[Show]
) -> engine.Request:
    now = {then: names[show_id] for then, show_id in booking.show_ids.items() if show_id in names}
    barred = {now[show] for show in terms.barred_shows if show in now}
    if booking.dayparts:
        later = (show for show in shows if show.pk > booking.newest_show_id)
        barred.update(show.name for show in later if show.daypart not in booking.dayparts)
    return replace(
        terms,
        target=booking.guarantee,
        demographic=str(booking.demographic or terms.demographic),
        category=booking.category.name if booking.category else None,
        show_goals={now[show]: goal for show, goal in terms.show_goals.items() if show in now},
        barred_shows=frozenset(barred),
    )


def freeze_terms(
    booking: Booking, terms: engine.Request, rates: engine.Rates, shows: Sequence[Show], competitor_ids: Sequence[int]
) -> None:
    """Copy the request's present version, of which these are the terms, into the booking. Nothing is saved."""
    request = booking.request
    whole = replace(terms, penalties=asdict(rates), pinned=())
    named = {*terms.show_goals, *terms.barred_shows}
    booking.request_version = request.version
    booking.deal_terms = case_to_dict(replace(_NO_CASE, requests=(whole,)))["requests"][0]
    booking.show_ids = {show.name: show.pk for show in shows if show.name in named}
    booking.newest_show_id = max((show.pk for show in shows), default=0)
    booking.dayparts = request.dayparts
    booking.product, booking.agency_id = request.product, request.agency_id
    booking.client_id, booking.category_id = request.client_id, request.category_id
    booking.demographic_id, booking.competitor_ids = request.demographic_id, sorted(competitor_ids)
