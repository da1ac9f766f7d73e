"""Plans made by hand, and edits as people make them."""

from accounts.models import AuditEntry
from engine.case import Place, Spot
from engine.case_file import case_to_dict, parse_case
from inventory.shows import save_show
from planning.availability.breaks import break_ids
from planning.availability.pins import pinned_spots
from planning.cases.building import build_case
from planning.models import Booking, Pin
from planning.runs.lifecycle import record_plan
from requests_app.models import Request
from tests.planning.conftest import result_of
from tests.requests_app.entering import enter_request


def news(request, week, day=1, number=1, seconds=30):
    return Spot(request.code, Place("News", week, day, number), seconds)


def drama(request, week, number=1):
    return Spot(request.code, Place("Drama", week, 2, number), 30)


def plan_of(season, *spots):
    return record_plan(season, result_of(season, spots, bound=None), user=None)


def pin(request, spot):
    slot_id = break_ids(request.season, [spot.place])[spot.place]
    return Pin.objects.create(request=request, slot_id=slot_id, seconds=spot.seconds)


def booked(request):
    return set(pinned_spots(Pin.objects.filter(request=request, booking__isnull=False)))


def booking_of(request):
    return Booking.objects.get(request=request)


def make_good(spot):
    return spot._replace(make_good=True)


def logged(action):
    """Who did it to which request, and the entry's figures."""
    entries = AuditEntry.objects.filter(action=action).order_by("pk")
    return [(entry.user, entry.subject_code, entry.data) for entry in entries]


def fresh(request):
    return Request.objects.with_names().get(pk=request.pk)


def edit(request, **fields):
    return enter_request(request.season, request.owner, fields, instance=fresh(request))


def edit_show(season, show_name, *, without=None, **fields):
    show = season.shows.get(name=show_name)
    usual = show.estimates.filter(week=None)
    audiences = {each.demographic: (each.mean, each.sd) for each in usual if each.demographic.name != without}
    for name, value in fields.items():
        setattr(show, name, value)
    return save_show(show, user=None, audiences=audiences)


def valid_case(season):
    """The season's requests by code, from a case that has passed the check of a case file."""
    case = parse_case(case_to_dict(build_case(season)), check_names=False)
    return {request.id: request for request in case.requests}
