"""The jobs that book spots, or search for places for them."""

from django.db.models import QuerySet

from bookings import amending
from bookings.approval import approve
from bookings.replacing import book_places, find_places
from bookings.signals import plan_approved
from core import formats
from engine.support.wording import counted
from inventory.models import Season
from jobs.attempts import Attempt, Outcome
from jobs.kinds import job_kind
from jobs.models import Queue
from planning.models import Booking, Plan
from requests_app.models import Request

BOOKING = "Checking the hard rules and booking the spots"
NONE_DISPLACED = "No spot is displaced."


@job_kind("bookings.approve", atomic=True)
def approve_job(
    attempt: Attempt,
    *,
    plan_id: int,
    result_ids: list[int],
    confirmed: list[int],
    guarantees: dict[str, float],
    seen: str,
) -> Outcome:
    """`confirmed` and `guarantees` are by request's id."""
    attempt.report(BOOKING, None)
    plan = Plan.objects.get(pk=plan_id)
    results, by_id = plan.results.filter(pk__in=result_ids), {int(pk): each for pk, each in guarantees.items()}
    booked = approve(plan, user=attempt.user, results=results, confirmed=set(confirmed), guarantees=by_id, seen=seen)
    if not booked:
        return Outcome("That is booked already.")
    plan_approved.send(Plan, season=plan.season)
    what = booked[0].title if len(booked) == 1 else counted(len(booked), "request")
    return Outcome(f"Booked {what}, for {formats.money(sum(each.price for each in booked), plan.currency)}.")


@job_kind("bookings.preview_change", queue=Queue.SHORT)
def preview_change_job(attempt: Attempt, *, request_id: int) -> Outcome:
    """The result has the paid spots that the request's new terms would get, and what they were found for."""
    booking = amending.waiting_change(Request.objects.get(pk=request_id))
    amendment = amending.propose(booking)
    ids = amendment.occupancy.break_ids
    spots = [{"break_id": ids[spot.place], "seconds": spot.seconds} for spot in amendment.paid_spots]
    return Outcome(result={"version": booking.request.version, "revision": booking.revision, "spots": spots})


@job_kind("bookings.find_places")
def find_places_job(attempt: Attempt, *, season_id: int, booking_ids: list[int] | None) -> Outcome:
    attempt.report("Looking for legal breaks", None)
    found, wanted = find_places(Season.objects.get(pk=season_id), chosen_bookings(season_id, booking_ids))
    if not found:
        return Outcome("No legal break is left for these spots." if wanted else NONE_DISPLACED)
    return Outcome(f"Found places for {found:,} of {counted(wanted, 'spot')}. They are not held until you book them.")


@job_kind("bookings.book_places", atomic=True)
def book_places_job(attempt: Attempt, *, season_id: int, booking_ids: list[int] | None, seen: str | None) -> Outcome:
    attempt.report(BOOKING, None)
    count = book_places(
        Season.objects.get(pk=season_id), chosen_bookings(season_id, booking_ids), user=attempt.user, seen=seen
    )
    return Outcome(f"Re-placed {counted(count, 'spot')}." if count else "No places were waiting to be booked.")


def chosen_bookings(season_id: int, booking_ids: list[int] | None) -> QuerySet[Booking]:
    """Those of the season with these ids, or all."""
    bookings = Booking.objects.filter(request__season=season_id)
    return bookings if booking_ids is None else bookings.filter(pk__in=booking_ids)
