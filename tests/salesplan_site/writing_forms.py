"""Every route that takes a POST, and what keeps a stale or repeated form from doing harm there."""

from collections.abc import Callable
from datetime import date, timedelta
from typing import NamedTuple

from django.utils import timezone
from django.utils.http import urlencode

from accounts.models import User
from audiences.matching import match_show
from audiences.risk import choose_risk
from bookings.replacing import find_places
from delivery.make_goods import find_offer
from delivery.pacing import pacings
from imports.uploads import start_preview, store_upload
from inventory.models import AudienceEstimate, Break, Season, Show
from inventory.seasons import set_quarters
from offers.legal_text import set_legal_terms
from planning.availability.pins import pinned_spots
from planning.edits import drafts
from planning.models import Booking, Pin, Plan, RequestResult
from planning.rates import set_client_rates, set_season_rates
from requests_app.models import Agency, Client, Request
from sheets.fields import Choices
from tests.bookings.deals import edit, edit_show, news, pin, plan_of
from tests.delivery.conftest import rate


class Form(NamedTuple):
    """The form with this `button` on this `page`. The functions take the test's ids, and `prepare` may change them."""

    page: str
    button: str
    typed: dict = {}  # a name may have an id in braces
    meanwhile: Callable | None = None  # what a second window does. Without it, the form is sent twice.
    prepare: Callable = lambda ids: None


def season(ids):
    return Season.objects.get(pk=ids["season_id"])


def show(ids):
    return Show.objects.get(pk=ids["show_id"])


def request(ids):
    return Request.objects.get(pk=ids["request_id"])


def admin():
    return User.objects.get(username="admin")


def use(name):
    return lambda ids: ids.update(ids[name])


def use_drama(ids):
    slot = Break.objects.filter(airing__show__name="Drama", airing__week=4).first()
    ids.update(show_id=slot.airing.show_id, week=4, slot=slot.pk, adults=season(ids).demographics.first().pk)


def new_prices(ids):
    for name in ("News", "Drama", "Film"):
        edit_show(season(ids), name, price=1750)


def new_terms(ids):
    edit(request(ids), ad_count=7, target=3000, cpm="")


def new_week_audience(ids):
    AudienceEstimate.objects.create(show=show(ids), demographic=season(ids).demographics.first(), week=3, mean=5, sd=1)


def new_audiences(ids):
    AudienceEstimate.objects.filter(week=None).update(mean=777)
    new_prices(ids)


def new_quarters(ids):
    set_quarters(season(ids), [(date(2027, 9, 6), date(2027, 9, 30))], user=None)


def empty_season(ids):
    ids["season_id"] = Season.objects.create(name="Empty", first_monday=date(2030, 9, 2)).pk


def add_show(ids):
    ids["show_id"] = Show.objects.create(season=season(ids), name="Quiz", days=[7], weeks=[4]).pk


def submit_second(ids):
    ids.update(ids["sent_back"])
    edit(request(ids))


def plan_second(ids):
    submit_second(ids)
    second = request(ids)
    plan = plan_of(season(ids), *pinned_spots(Pin.objects.all()), news(second, 4, day=3), news(second, 4, day=4))
    ids.update(plan_id=plan.pk, result_id=plan.results.get(request=second).pk)


def pin_in_draft(ids, *, pinned=True):
    drafts.set_pins(RequestResult.objects.get(pk=ids["result_id"]), None, pinned=pinned, user=admin())


def start_draft(ids):
    plan_second(ids)
    pin_in_draft(ids)


def unpin_in_draft(ids):
    pin_in_draft(ids, pinned=False)


def add_pin(ids, day=4):
    pin(request(ids), news(request(ids), 4, day=day))


def with_a_pin(ids):
    submit_second(ids)
    add_pin(ids, day=3)


def age_plans(ids):
    Plan.objects.update(created_at=timezone.now() - timedelta(days=99))


def add_old_plans(ids):
    plan_second(ids)
    plan_second(ids)
    age_plans(ids)


def displace_one(ids):
    edit_show(season(ids), "Drama", weeks=[1, 2, 3])


def displace_more(ids):
    edit_show(season(ids), "News", weeks=[1, 2, 4])


def find_new_places(ids):
    find_places(season(ids), Booking.objects.all())


def find_make_goods(ids):
    find_offer(request(ids).booking, *pacings(season(ids), only=request(ids)))


def upload_schedule(ids):
    content = b"Show,Week,Day,Break,Seconds\nFilm,4,Sat,1,120\n"
    upload = store_upload(season(ids), "schedule", "film.csv", content, user=admin())
    start_preview(upload, Choices(), remove_missing=True)
    ids["upload_id"] = upload.pk


def use_duplicates(ids):
    ids.update(ids["duplicates"], query=urlencode(ids["duplicates"]))


def both(*steps):
    return lambda ids: [step(ids) for step in steps]


NEW_REQUEST = {"client": "Newcomer", "product": "Soup"}
GUARDED = {
    "accounts:new_user": [Form("accounts:new_user", "Save user", {"username": "new", "new_password": "a-horse-99"})],
    "accounts:edit_user": [
        Form(
            "accounts:edit_user",
            "Save user",
            {"last_name": "Li"},
            lambda _: User.objects.filter(username="sales").update(is_active=False),
        )
    ],
    "inventory:new_season": [Form("inventory:new_season", "Create season", {"name": "Next"})],
    "inventory:edit_season": [
        Form("inventory:edit_season", "Save season", {"note": "Mine"}, lambda _: Season.objects.update(currency="EUR"))
    ],
    "inventory:delete_season": [Form("inventory:edit_season", "Delete season", {}, add_show, empty_season)],
    "inventory:quarters": [Form("inventory:quarters", "Save quarters", {"first_1": "2027-09-07"}, new_quarters)],
    "inventory:rate_card": [Form("inventory:rate_card", "Save prices", {"s{show_id}-w4": "1"}, new_prices)],
    "inventory:new_show": [Form("inventory:new_show", "Save show", {"name": "Quiz", "days": ["7"]})],
    "inventory:edit_show": [Form("inventory:edit_show", "Save show", {"premium": "1"}, new_prices)],
    "inventory:delete_show": [
        Form("inventory:edit_show", "Delete show", {}, lambda ids: edit_show(season(ids), "Quiz", name="Hit"), add_show)
    ],
    "inventory:show": [Form("inventory:show", "Save", {"w4-d{adults}-mean": "9"}, new_week_audience, use_drama)],
    "inventory:show_week": [
        Form(
            "inventory:show_week",
            "Save",
            {"b{slot}-price": "9"},
            lambda ids: Break.objects.filter(pk=ids["slot"]).update(overrides={"seconds": 90}),
            use_drama,
        )
    ],
    "inventory:clear_overrides": [
        Form(
            "inventory:show",
            "Clear week",
            {},
            lambda _: AudienceEstimate.objects.exclude(week=None).delete(),
            new_week_audience,
        )
    ],
    "audiences:show": [
        Form(
            "audiences:show",
            "Save and forecast",
            {"listed_as": "A"},
            lambda ids: match_show(show(ids), listed_as="B", user=None),
        )
    ],
    "audiences:apply": [Form("audiences:apply", "Apply", {}, new_audiences)],
    "audiences:risk": [
        Form(
            "audiences:overview",
            "Save risk",
            {"risk": "estimated"},
            lambda ids: choose_risk(season(ids), {"show": 1.0}, user=None),
        )
    ],
    "imports:preview": [
        Form(
            "imports:preview",
            "Confirm import",
            {},
            lambda ids: edit_show(season(ids), "Film", breaks_per_airing=9),
            upload_schedule,
        )
    ],
    "requests_app:new": [Form("requests_app:new", "Save draft", NEW_REQUEST)],
    "requests_app:edit": [Form("requests_app:edit", "Save new version", {"phone": "1"}, new_terms)],
    "requests_app:copy": [Form("requests_app:detail", "Copy")],
    "requests_app:submit": [Form("requests_app:detail", "Submit", {}, new_terms, use("sent_back"))],
    "requests_app:withdraw": [Form("requests_app:detail", "Withdraw", {}, new_terms)],
    "requests_app:delete": [Form("requests_app:detail", "Delete draft", {}, new_terms, use("draft"))],
    "requests_app:exercise": [Form("requests_app:detail", "Exercise", {"percent": "25"}, new_terms)],
    "requests_app:names": [
        Form(
            "requests_app:names",
            "Rename",
            {"name": "Mine"},
            lambda ids: Client.objects.filter(pk=ids["client_id"]).update(name="Theirs"),
        )
    ],
    "duplicates:merge": [
        Form(
            "duplicates:merge",
            "Merge",
            {},
            lambda ids: Agency.objects.filter(pk=ids["one"]).update(name="TwIcE"),
            use_duplicates,
        )
    ],
    "planning:rates": [
        Form(
            "planning:rates",
            "Save rates",
            {"show_over": "7"},
            lambda ids: set_season_rates(season(ids), {"week_over": 1}, None),
        )
    ],
    "planning:client_rates": [
        Form(
            "planning:client_rates",
            "Save rates",
            {"week_over": "7"},
            lambda ids: set_client_rates(season(ids), request(ids).client, {"week_over": 1}, None),
        )
    ],
    "planning:prune": [Form("planning:plans", "Delete old runs", {}, add_old_plans, age_plans)],
    "planning:release_pins": [Form("requests_app:detail", "Release", {}, add_pin, with_a_pin)],
    "planning:undo_edit": [Form("planning:draft", "Undo", {}, unpin_in_draft, start_draft)],
    "planning:discard_edits": [Form("planning:draft", "Discard", {}, unpin_in_draft, start_draft)],
    "planning:save_edits": [Form("planning:draft", "Save as a new version", {}, plan_second, start_draft)],
    "offers:legal_terms": [
        Form("offers:legal_terms", "Save terms", {"text": "Mine"}, lambda _: set_legal_terms("Theirs", None))
    ],
    "bookings:approve": [Form("bookings:approve", "Approve all", {}, new_prices, plan_second)],
    "bookings:send_back": [Form("bookings:send_back", "Send back", {"comment": "No"}, new_terms, submit_second)],
    "bookings:release_booking": [
        Form("bookings:booked_spots", "Release", {}, lambda _: Break.objects.filter(airing__week=3).update(aired=True))
    ],
    "bookings:booking_change": [Form("bookings:booking_change", "Decline", {"comment": "No"}, new_terms)],
    "bookings:displaced": [
        Form("bookings:displaced", "Cancel and credit", {}, displace_more, displace_one),
        Form(
            "bookings:displaced", "Book", {}, both(displace_more, find_new_places), both(displace_one, find_new_places)
        ),
    ],
    "delivery:choose_remedy": [
        Form(
            "delivery:request_delivery",
            "Choose the cash",
            {},
            lambda _: rate("News,2027-09-13,A18-49,9"),
            find_make_goods,
        )
    ],
    "delivery:rehearse": [
        Form(
            "delivery:delivery",
            "Rehearse",
            {},
            lambda _: rate("News,2027-09-27,A18-49,9"),
            lambda _: rate("News,2027-09-20,A18-49,9"),
        )
    ],
}

# Why the other routes need no guard.
UNGUARDED = {
    "It only reads": ["home", "season_home", "accounts:audit", "accounts:users", "inventory:grid"],
    "It stores none of the business data": [
        *("login", "logout", "password_reset", "accounts:user_reset_link", "jobs:cancel"),
        *("requests_app:check", "requests_app:suggest", "offers:quote", "offers:prepare_quotes"),
        *("imports:upload", "imports:discard", "bookings:booking_change_spots", "delivery:find_make_goods"),
        *("delivery:update", "audiences:make", "audiences:backtest"),
    ],
    "It sets one value, whatever that was": [
        *("password_change", "password_reset_confirm", "accounts:unlock_user", "accounts:unlock_user_address"),
        *("planning:stop_run", "planning:cancel_run", "audiences:withdraw", "audiences:delete_series"),
    ],
    "It plans what is stored now, and a second one is refused while the first is under way": [
        *("planning:start_run", "planning:replan", "planning:what_if"),
    ],
    "It adds to its author's draft, where each step is checked, and saving that is guarded": [
        *("planning:move_spot", "planning:pin_spots", "planning:carry_over_edits"),
    ],
}
