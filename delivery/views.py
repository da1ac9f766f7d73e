from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Max
from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST, require_safe

from accounts.access import permission_required, require, signed_in_user
from accounts.permissions import Permission
from core.errors import Refusal, refusal_as_message
from core.headers import is_htmx
from core.stale import SEEN
from delivery import breakdown, make_goods, rehearsal
from delivery.chart import delivery_chart
from delivery.forms import ChoiceForm
from delivery.models import MakeGoodOffer, Settlement
from delivery.pacing import Pacing, needs_update, ready_pacings, spot_audiences
from delivery.tasks import figures_job, make_goods_job, rehearsal_job
from engine.risk.delivery import running_totals
from engine.support.wording import counted
from inventory.aired import aired_flag
from inventory.models import Season
from jobs.models import Job
from jobs.views import job_fragment, redirect_to_job, shows_result_of
from planning.availability.actuals import Actuals
from planning.availability.pins import PIN_PLACE
from planning.models import Booking, SeasonDelivery
from requests_app.cases import season_risk
from requests_app.posted import get_request
from spelling.names import matcher

PER_PAGE = 100
SPOTS_LISTED = 200


@permission_required(Permission.SELL)
@require_safe
def season_page(request: HttpRequest, season_id: int) -> HttpResponse:
    season, user = get_object_or_404(Season, pk=season_id), signed_in_user(request)
    everything = ready_pacings(season, user)
    if everything is None:
        return render(request, "delivery/season.html", {"season": season, "is_updating": True})
    short = [each for each in everything if each.outlook.is_short]
    only_short, matches = request.GET.get("show") == "short", matcher(request.GET.get("q", ""))
    listed = [each for each in (short if only_short else everything) if matches(each.title)]
    totals = [each.outlook.total for each in everything]
    state = SeasonDelivery.objects.filter(season=season).first() or SeasonDelivery()
    last_day = min(max(timezone.localdate(), state.rehearsed_until or season.first_monday), season.last_day)
    context = {
        "season": season,
        "page": Paginator(listed, PER_PAGE).get_page(request.GET.get("page")),
        "is_updating": needs_update(season),
        "only_short": only_short,
        "booked": len(everything),
        "guaranteed": sum(each.outlook.guarantee is not None for each in everything),
        "short": len(short),
        "undecided": sum(each.needs_choice for each in short),
        "at_stake": sum(each.outlook.at_stake for each in everything),
        "ads": sum(total.ads for total in totals),
        "aired_ads": sum(total.ads - total.coming_ads for total in totals),
        "unmeasured_ads": sum(total.unmeasured_ads for total in totals),
        "latest_rating": Actuals(season).between(season.first_monday, last_day).aggregate(day=Max("date"))["day"],
        "rehearsed_until": state.rehearsed_until,
        "early": rehearsal.early_ratings(season, state) if user.can(Permission.MANAGE_DELIVERY) else None,
    }
    return render(request, "delivery/season.html", context)


@permission_required(Permission.SELL)
@require_POST
def update_figures(request: HttpRequest, season_id: int) -> HttpResponse:
    """A page whose totals are out of date asks for this by itself, and gives its own address as `next`."""
    season, user = get_object_or_404(Season, pk=season_id), signed_in_user(request)
    page = request.POST.get("next", "")
    if not (page.startswith("/") and page.isprintable() and url_has_allowed_host_and_scheme(page, None)):
        page = reverse("delivery:delivery", args=[season.pk])
    title, key = "Updating the delivery figures", f"{season.pk}:{user.pk}:{page[:200]}"
    return job_fragment(request, figures_job.start(title, {"season_id": season.pk}, user=user, key=key, next_url=page))


@shows_result_of(figures_job)
def _updated_figures(request: HttpRequest, job: Job) -> HttpResponse:
    return render(request, "delivery/_updating.html", {"is_ready": True, "address": job.next_url})


@permission_required(Permission.SELL)
@require_safe
def request_page(request: HttpRequest, request_id: int) -> HttpResponse:
    deal = get_request(request, request_id)
    season = deal.season
    context: dict[str, Any] = {"season": season, "deal": deal}
    if found := make_goods.booked(deal):
        booking, pacing = found
        spots, risk = spot_audiences(season, [booking.pk])[booking.pk], season_risk(season)
        running = running_totals(spots, risk)
        given = booking.spots.filter(make_good=True).order_by(*PIN_PLACE[1:3], "pk")
        context |= {
            "is_updating": needs_update(season),
            "pacing": pacing,
            "outlook": pacing.outlook,
            "chart": delivery_chart(running, pacing.outlook, season),
            "shows": breakdown.by_show(booking, pacing.demographic, spots, risk),
            "weeks": breakdown.by_week(spots, running, risk),
            "given": Paginator(given.values_list(*PIN_PLACE, "seconds", aired_flag("slot__")), SPOTS_LISTED).page(1),
            "displaced": booking.displaced.count(),
            "unbooked": _unbooked_ads(booking),
            "settlements": Settlement.objects.filter(booking=booking).select_related("chosen_by"),
            "is_rehearsal": SeasonDelivery.objects.filter(season=season).exclude(rehearsed_until=None).exists(),
        }
        if pacing.outlook.is_short and signed_in_user(request).can(Permission.MANAGE_DELIVERY):
            context |= _offer_context(make_goods.current_offer(booking, pacing), pacing, season)
    return render(request, "delivery/request.html", context)


@permission_required(Permission.MANAGE_DELIVERY)
@require_POST
def find_make_goods(request: HttpRequest, request_id: int) -> HttpResponse:
    """The request's page asks for this by itself when it has no offer to show."""
    pk, user = get_request(request, request_id).pk, signed_in_user(request)
    next_url = reverse("delivery:request_delivery", args=[pk])
    job = make_goods_job.start(
        "The search for make-goods", {"request_id": pk}, user=user, key=f"{pk}:{user.pk}", next_url=next_url
    )
    return job_fragment(request, job) if is_htmx(request) else redirect_to_job(job)


@shows_result_of(make_goods_job)
def _found_make_goods(request: HttpRequest, job: Job) -> HttpResponse:
    require(request, Permission.MANAGE_DELIVERY)
    deal = get_request(request, job.arguments["request_id"])
    context: dict[str, Any] = {"season": deal.season, "deal": deal}
    try:
        booking, pacing = make_goods.falling_short(deal)
        context |= _offer_context(MakeGoodOffer.objects.filter(booking=booking).first(), pacing, deal.season)
    except Refusal as error:
        context["refusal"] = str(error)
    return render(request, "delivery/_choice.html", context)


@permission_required(Permission.MANAGE_DELIVERY)
@require_POST
def choose(request: HttpRequest, request_id: int) -> HttpResponse:
    deal, form = get_request(request, request_id), ChoiceForm(request.POST)
    if not form.is_valid():
        return HttpResponseBadRequest("Choose make-goods or the cash penalty on the request's delivery page.")
    with refusal_as_message(request):
        chosen = make_goods.settle(deal, **form.cleaned_data, user=signed_in_user(request), seen=request.POST.get(SEEN))
        booked = f"Booked {counted(chosen.spot_count, 'make-good')} for {deal}."
        cash = f"{deal} is to be paid in cash for whatever it ends short."
        messages.success(request, cash if chosen.choice == Settlement.Choice.CASH else booked)
    return redirect("delivery:request_delivery", deal.pk)


@permission_required(Permission.MANAGE_DELIVERY)
@require_POST
def rehearse(request: HttpRequest, season_id: int) -> HttpResponse:
    season, user = get_object_or_404(Season, pk=season_id), signed_in_user(request)
    arguments = {"season_id": season.pk, "end": "end" in request.POST, "seen": request.POST.get(SEEN)}
    next_url = reverse("delivery:delivery", args=[season.pk])
    return redirect_to_job(rehearsal_job.start("Updating the rehearsal", arguments, user=user, next_url=next_url))


def _unbooked_ads(booking: Booking) -> int:
    """Ordered, but released or never placed. Make-goods would give away what the client is willing to pay for."""
    ordered: int = sum(booking.deal_terms["ads"].values())
    return ordered - sum(spots.filter(make_good=False).count() for spots in (booking.spots, booking.displaced))


def _offer_context(offer: MakeGoodOffer | None, pacing: Pacing, season: Season) -> dict[str, Any]:
    if offer is None:
        return {}
    after = make_goods.outlook_with(offer, pacing)
    return {
        "pacing": pacing,
        "outlook": pacing.outlook,
        "offer": offer,
        "shown": make_goods.choice_shown(offer, pacing, season.currency),
        "offered": offer.offered[:SPOTS_LISTED],
        "spot_count": len(offer.offered),
        "after": after,
        "offer_in_all": offer.value + after.at_stake,
    }
