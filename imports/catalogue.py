"""The kinds of file: who may import each, how it is compared and exported, and what its template says."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from accounts.models import User
from accounts.permissions import Permission
from engine.support.collector import collector_paused
from imports.comparing.comparison import Comparison, Target
from imports.comparing.names import near_name_notices
from imports.kinds.audiences import audience_rows, compare_audiences
from imports.kinds.client import compare_client_form
from imports.kinds.rates import compare_rates, rate_rows
from imports.kinds.ratings import compare_ratings, ratings_rows
from imports.kinds.requests import compare_requests
from imports.kinds.requests_export import request_rows
from imports.kinds.schedule import compare_schedule
from imports.kinds.schedule_export import schedule_rows
from sheets.books import Book
from sheets.cells import Value
from sheets.fields import Choices, Kind
from sheets.kinds import KINDS
from sheets.reading import Reading, read_book

Compare = Callable[[], Comparison]
Read = Callable[[Book, Choices, Target], Compare]


@dataclass(frozen=True, kw_only=True)
class Importer:
    name: str
    title: str
    about: str
    kind: Kind
    read: Read  # reads the file, and gives the step that compares it with what is stored
    rows: Callable[[Target], Iterable[Mapping[str, Value]]] | None = None  # of its export; a form has none
    unexported: tuple[str, ...] = ()  # fields that are only another way to say something
    givable: tuple[str, ...] = ()  # fields that can be given once, for rows that lack them
    permission: Permission = Permission.EDIT_INVENTORY
    route: str = "inventory:grid"  # where the result is seen

    @property
    def is_table(self) -> bool:
        return self.rows is not None


def _table(name: str, compare: Callable[[Reading, Target], Comparison]) -> Read:
    def read(book: Book, choices: Choices, target: Target) -> Compare:
        season = (target.season.first_monday, target.season.last_day) if target.season.pk else None
        with collector_paused():
            reading = read_book(book, KINDS[name], choices, season)
        return lambda: Comparison(reading) if reading.questions else _with_near_names(compare(reading, target), target)

    return read


def _with_near_names(comparison: Comparison, target: Target) -> Comparison:
    comparison.notices += near_name_notices(comparison.reading.values, target.season)
    return comparison


_BY_DATE = ("date", "first_day", "last_day")
_ALL = (
    Importer(
        name="schedule",
        title="Programme schedule",
        about="Shows and their breaks, as one row per show, per airing or per break.",
        kind=KINDS["schedule"],
        read=_table("schedule", compare_schedule),
        rows=lambda target: schedule_rows(target.season),
        unexported=(*_BY_DATE, "channel"),
        givable=("show", "breaks", "seconds"),
    ),
    Importer(
        name="rates",
        title="Rate card",
        about="Prices and premiums per 30 seconds, by show, week or break.",
        kind=KINDS["rates"],
        read=_table("rates", compare_rates),
        rows=lambda target: rate_rows(target.season),
        unexported=(*_BY_DATE, "time", "channel", "length"),
        givable=("show",),
        route="inventory:rate_card",
    ),
    Importer(
        name="audiences",
        title="Audience estimates",
        about="Expected viewers and their deviation in each demographic, by show, week or break.",
        kind=KINDS["audiences"],
        read=_table("audiences", compare_audiences),
        rows=lambda target: audience_rows(target.season),
        unexported=(*_BY_DATE, "time", "channel"),
        givable=("show", "demographic", "deviation"),
    ),
    Importer(
        name="ratings",
        permission=Permission.MANAGE_AUDIENCES,
        title="Ratings history",
        about="Measured audiences of past airings, for forecasts and delivery. All seasons share them.",
        kind=KINDS["ratings"],
        read=_table("ratings", lambda reading, to: compare_ratings(reading, user=to.user, report=to.report)),
        rows=lambda target: ratings_rows(),
        givable=("show", "demographic"),
        route="audiences:overview",
    ),
    Importer(
        name="requests",
        title="Requests",
        about="One row per request, with any of the request form's terms.",
        kind=KINDS["requests"],
        read=_table("requests", compare_requests),
        rows=request_rows,
        givable=("demographic",),
        permission=Permission.SELL,
        route="requests_app:list",
    ),
    Importer(
        name="client",
        title="Client's request form",
        about="A workbook with this season's weeks and shows, for a client to fill in. It comes back as your draft.",
        kind=KINDS["requests"],
        read=lambda book, choices, target: lambda: _with_near_names(compare_client_form(book, choices, target), target),
        permission=Permission.SELL,
        route="requests_app:list",
    ),
)
IMPORTERS = {importer.name: importer for importer in _ALL}


def importers_for(user: User) -> list[Importer]:
    return [importer for importer in _ALL if user.can(importer.permission)]
