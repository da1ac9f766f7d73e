"""Converts requests to the engine's requests, and stores those of a case."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple, TypeVar, cast

from django.db import transaction
from django.utils import timezone

from accounts.models import User
from core.errors import Refusal
from engine import case as engine
from inventory.models import NAME_LENGTH, Demographic, Season, Show
from requests_app.models import Category, Client, Request, RequestVersion
from requests_app.terms import GoalUnit, RequestTerms, WeekBasis
from requests_app.versions import new_version

UNSAVED_ID = "New request"
RISK_LEVELS = {"season": "season", "show": "show", "airing": "airing", "break": "break_"}  # stored name -> the engine's

Name = TypeVar("Name", Client, Category)


def season_risk(season: Season) -> engine.Risk:
    shares = {RISK_LEVELS[level]: share for level, share in season.risk.items()}
    return engine.Risk(**shares) if shares else engine.PAPER_RISK


def to_case_request(request: Request, shows: Sequence[Show]) -> engine.Request:
    return case_request(request.planning_terms, request.season, shows, request.code)


def case_request(terms: RequestTerms, season: Season, shows: Sequence[Show], code: str = UNSAVED_ID) -> engine.Request:
    """The engine's request for these terms, without pins. `shows` are all of the season's."""
    first_day = season.week_and_day(terms.starts_on) if terms.starts_on else None
    last_day = season.week_and_day(terms.ends_on) if terms.ends_on else None
    weeks = None if terms.weeks is None else frozenset(terms.weeks)
    if terms.blank_weeks_are_dark:
        weeks = frozenset(terms.open_weeks(season))
    # A case has no days before week 1, but a client's dates may, and a season can be moved.
    if first_day and first_day[0] < 1:
        first_day = None
    if last_day and last_day[0] < 1:
        weeks, last_day = frozenset(), None
    show_units = terms.show_units
    return engine.Request(
        id=code,
        demographic=terms.demographic,
        ads=dict(terms.ads),
        target=terms.target,
        service_level=terms.service_level,
        weeks=weeks,
        first_day=first_day,
        last_day=last_day,
        week_goals=terms.week_units,
        week_basis=cast(engine.WeekBasis, terms.week_basis.value),
        show_goals={show.name: show_units[show.pk] for show in shows if show.pk in show_units},
        barred_shows=frozenset(show.name for show in shows if not terms.may_air_in(show)),
        max_per_airing=terms.max_per_airing,
        category=terms.category or None,
        budget=None if terms.budget is None else float(terms.budget),
        penalties=dict(terms.penalties),
    )


class Party(NamedTuple):
    """Whose a request is, and which clients it keeps away from."""

    code: str
    client_id: int | None
    competitor_ids: Sequence[int]


def named_competitors(season_id: int) -> defaultdict[int, list[int]]:
    """For each request's id, the ids of the clients that it names."""
    named = defaultdict(list)
    links = Request.competitors.through.objects.filter(request__season=season_id)
    for request_id, client_id in links.values_list("request", "client"):
        named[request_id].append(client_id)
    return named


def conflict_pairs(season_id: int, parties: Mapping[int, Party]) -> tuple[tuple[str, str], ...]:
    """The pairs among these requests, given by id, that are listed, or where one names the other's client."""
    by_client = defaultdict(list)
    for request_id, party in parties.items():
        by_client[party.client_id].append(request_id)
    listed = Request.conflicts.through.objects.filter(from_request__season=season_id)
    links = list(listed.values_list("from_request", "to_request"))
    for one, party in parties.items():
        links += [(one, other) for client in party.competitor_ids for other in by_client[client]]
    codes = (sorted((parties[a].code, parties[b].code)) for a, b in links if a != b and a in parties and b in parties)
    return tuple(sorted({(first, second) for first, second in codes}))


@transaction.atomic
def store_case_requests(season: Season, case: engine.Case, *, owner: User | None = None) -> dict[str, Request]:
    """Submit a case's requests and pairs, but not its pins, in a season that already has the case's shows."""
    shows = list(season.shows.all())
    show_ids = {show.name: show.pk for show in shows}
    clients = _named(Client, {request.id for request in case.requests})
    categories = _named(Category, {request.category for request in case.requests if request.category})
    demographics = {
        name: Demographic.objects.get_or_create(season=season, name=name)[0]
        for name in dict.fromkeys(request.demographic for request in case.requests)
    }
    stored, versions = {}, []
    for source in case.requests:
        terms = _terms_of(source, season, show_ids)
        request = stored[source.id] = Request(
            season=season,
            code=source.id,
            status=Request.Status.SUBMITTED,
            version=1,
            owner=owner,
            client=clients[source.id],
            category=categories[source.category] if source.category else None,
            demographic=demographics[source.demographic],
        )
        request.set_columns(terms)
        versions.append(new_version(request, terms, RequestVersion.Action.LOADED, None, shows))
    Request.objects.bulk_create(stored.values(), batch_size=500)
    RequestVersion.objects.bulk_create(versions, batch_size=500)
    link = Request.conflicts.through
    both_ways = sorted({pair for a, b in case.conflicts for pair in ((a, b), (b, a))})
    link.objects.bulk_create(
        (link(from_request=stored[a], to_request=stored[b]) for a, b in both_ways), batch_size=2000
    )
    return stored


def _terms_of(source: engine.Request, season: Season, show_ids: dict[str, int]) -> RequestTerms:
    """They are not validated: the engine has checked the case, and allows more than the form does."""
    if unknown := sorted({*source.show_goals, *source.barred_shows} - show_ids.keys()):
        raise Refusal(f"Request {source.id!r} names the show {unknown[0]!r}, which has no breaks.")
    return RequestTerms(
        client=source.id,
        category=source.category or "",
        demographic=source.demographic,
        requested_on=timezone.localdate(),
        target=source.target,
        service_level=source.service_level,
        budget=None if source.budget is None else Decimal(str(source.budget)),
        no_guarantee=source.target is None,
        ads=dict(source.ads),
        penalties=dict(source.penalties),
        starts_on=season.date_of(*source.first_day) if source.first_day else None,
        ends_on=season.date_of(*source.last_day) if source.last_day else None,
        weeks=None if source.weeks is None else tuple(sorted(source.weeks)),
        week_goals=dict(source.week_goals),
        week_goal_unit=GoalUnit.UNITS,
        week_basis=WeekBasis(source.week_basis),
        blank_weeks_open=True,
        show_goals={show_ids[show]: goal for show, goal in source.show_goals.items()},
        barred_shows=tuple(show_ids[show] for show in source.barred_shows),
        max_per_airing=source.max_per_airing,
    )


def _named(model: type[Name], names: set[str]) -> dict[str, Name]:
    for name in names:
        if len(name) > NAME_LENGTH:
            raise Refusal(f"The name {name[:40]!r}… is longer than {NAME_LENGTH} characters.")
    model.objects.bulk_create((model(name=name) for name in sorted(names)), batch_size=500, ignore_conflicts=True)
    return model.objects.in_bulk(names, field_name="name")
