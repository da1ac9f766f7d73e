"""The jobs that add up delivery, search for make-goods, and start or end a rehearsal."""

from core import formats
from delivery import make_goods, rehearsal
from delivery.pacing import update_totals
from delivery.todo import followed_seasons
from inventory.models import Season
from jobs.attempts import Attempt, Outcome
from jobs.kinds import job_kind
from jobs.models import Queue
from planning.availability.aired import catch_up
from requests_app.models import Request


@job_kind("delivery.figures")
def figures_job(attempt: Attempt, *, season_id: int) -> Outcome:
    """Bring the totals up to date that the user's home and delivery pages show for this season."""
    seasons = followed_seasons(attempt.user, Season.objects.get(pk=season_id))
    for done, season in enumerate(seasons):
        attempt.report(f"Adding up the spots of {season}", done / len(seasons) or None)
        update_totals(season)
    return Outcome()


@job_kind("delivery.make_goods", queue=Queue.SHORT)
def make_goods_job(attempt: Attempt, *, request_id: int) -> Outcome:
    request = Request.objects.get(pk=request_id)
    catch_up(request.season)
    found = make_goods.falling_short(request)
    offer = make_goods.current_offer(*found) or make_goods.find_offer(*found)
    return Outcome(result={"offer_id": offer.pk})


@job_kind("delivery.rehearse", atomic=True)
def rehearsal_job(attempt: Attempt, *, season_id: int, end: bool, seen: str | None) -> Outcome:
    attempt.report("Updating the breaks and their audiences", None)
    season = Season.objects.get(pk=season_id)
    if end:
        rehearsal.end_rehearsal(season, user=attempt.user)
        return Outcome("The rehearsal is over, and the days to come are open again.")
    last = rehearsal.rehearse(season, user=attempt.user, seen=seen)
    return Outcome(f"The ratings up to {formats.short_date(last)} now count.")
