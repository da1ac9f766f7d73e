"""What waits for a person, for their home page."""

from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

from django.db.models import Count, F, QuerySet
from django.urls import reverse
from django.utils import timezone

from accounts.models import User
from accounts.permissions import Permission
from bookings.review import candidates
from bookings.summary import visible_bookings
from core import formats
from core.money import total
from engine.support.wording import counted
from inventory.models import Season
from planning.models import Booking
from planning.plans.access import latest_plan
from planning.rates import rates_caution
from requests_app.models import Option, Request, RequestVersion

NAMED = 4
NEWS_FOR = timedelta(days=14)


class Item(NamedTuple):
    tone: str  # of its badge
    label: str
    subject: str
    detail: str
    action: str
    url: str


def todo_for(user: User, season: Season, on_air: Sequence[Season] = ()) -> list[Item]:
    """The most pressing first. A manager also hears of the booked deals of other seasons that are `on_air`."""
    own = _own_requests(user, season)
    if not user.can(Permission.BOOK):
        return own
    elsewhere = (item for other in on_air for item in _booked_deals(other, where=f" in {other}"))
    return [*_rates_to_set(user, season), *elsewhere, *_booked_deals(season), *_plan_decisions(season), *own]


def _rates_to_set(user: User, season: Season) -> list[Item]:
    if not (caution := rates_caution(season)):
        return []
    if user.can(Permission.SET_RATES):
        url = reverse("planning:rates", args=[season.pk])
        return [Item("warn", "Rates", "Set the penalty rates", caution, "Set", url)]
    url = reverse("planning:plans", args=[season.pk])
    return [Item("warn", "Rates", "Ask an admin to set the penalty rates", caution, "Plans", url)]


def _booked_deals(season: Season, *, where: str = "") -> list[Item]:
    items = []
    bookings = Booking.objects.filter(request__season=season)
    owed = bookings.filter(displaced__isnull=False).aggregate(
        spots=Count("displaced"), deals=Count("pk", distinct=True)
    )
    if owed["spots"]:
        subject, detail = counted(owed["spots"], "booked spot"), f"Owed to {counted(owed['deals'], 'request')}{where}"
        items.append(
            Item("bad", "Displaced", subject, detail, "Re-place", reverse("bookings:displaced", args=[season.pk]))
        )
    changed = list(_light(bookings.changed()).order_by("request__updated_at"))
    for booking in changed[:NAMED]:
        request = booking.request
        label = "Withdrawal" if request.status == Request.Status.WITHDRAWN else "Change"
        detail = f"Version {booking.request_version} holds{where} until you decide"
        items.append(
            Item("warn", label, booking.title, detail, "Review", reverse("bookings:booking_change", args=[request.pk]))
        )
    if changed[NAMED:]:
        url = reverse("bookings:bookings", args=[season.pk], query={"show": "changed"})
        items.append(
            Item("warn", "Change", counted(len(changed) - NAMED, "more request"), where.strip(), "Review", url)
        )
    return items


def _plan_decisions(season: Season) -> list[Item]:
    items, plan = [], latest_plan(season)
    planned = candidates(plan) if plan else []
    if plan and (ready := [each for each in planned if each.is_open]):
        price = total(each.figures.price for each in ready if not each.booking)
        adding = sum(bool(each.booking) for each in ready)
        detail = f"{formats.money_short(price, plan.currency)} in {plan}"
        detail += f", and more spots for {counted(adding, 'booking')}" if adding else ""
        url = reverse("bookings:approve", args=[plan.pk])
        items.append(Item("info", "To approve", counted(len(ready), "request"), detail, "Approve", url))
    covered = {
        each.result.request_id for each in planned if each.is_open or each.version == each.result.request_version
    }
    unbooked = season.requests.submitted().filter(booking=None).values_list("pk", flat=True)
    if plan and (unplanned := len(set(unbooked) - covered)):
        url = reverse("planning:plans", args=[season.pk])
        items.append(Item("info", "To plan", counted(unplanned, "request"), f"New or edited since {plan}", "Plan", url))
    return items


def _own_requests(user: User, season: Season) -> list[Item]:
    since, today = timezone.now() - NEWS_FOR, timezone.localdate()
    requests = season.requests.filter(owner=user)
    comments = (
        RequestVersion.objects.filter(request__in=requests).select_related("request__client", "author").defer("terms")
    )
    returned = comments.filter(action=RequestVersion.Action.RETURNED, request__status=Request.Status.RETURNED)
    declined = comments.filter(
        action=RequestVersion.Action.DECLINED, number=F("request__version"), created_at__gte=since
    )
    latest = {version.request_id: version for version in (returned | declined).order_by("number")}
    items = [
        Item(
            "warn",
            each.get_action_display(),
            each.request.title,
            f"{each.author or 'A manager'}: “{each.comment}”",
            "Open",
            each.request.get_absolute_url(),
        )
        for each in latest.values()
    ]
    lapsing = Option.objects.filter(
        request__in=requests.submitted(), exercised_percent=None, deadline__range=(today, today + NEWS_FOR)
    )
    for option in lapsing.select_related("request__client").order_by("deadline")[:NAMED]:
        detail = f"The {option} lapses on {formats.short_date(option.deadline)}"
        items.append(Item("warn", "Deadline", option.request.title, detail, "Open", option.request.get_absolute_url()))

    booked = list(_light(visible_bookings(user).filter(request__in=requests, approved_at__gte=since)).order_by("-pk"))
    for booking in booked[:NAMED]:
        day = formats.short_date(timezone.localdate(booking.approved_at))
        detail = f"{formats.money(booking.price, season.currency)}, on {day}"
        url = reverse("bookings:booked_spots", args=[booking.request_id])
        items.append(Item("good", "Booked", booking.title, detail, "Open", url))
    if booked[NAMED:]:
        url = reverse("bookings:bookings", args=[season.pk])
        items.append(
            Item("good", "Booked", counted(len(booked) - NAMED, "more request"), "In the last two weeks", "Open", url)
        )
    return items


def _light(bookings: QuerySet[Booking]) -> QuerySet[Booking]:
    fields = ("price", "approved_at", "request_version", "product", "client__name", "request__status")
    return bookings.select_related("request", "client").only(*fields)
