"""A season in delivery, in which every text that a person can type is as awkward as can be."""

from datetime import time, timedelta
from itertools import cycle

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from accounts.models import User
from accounts.permissions import Role
from audiences.making import make_forecast
from bookings.approval import approve
from delivery.models import MakeGoodOffer
from engine.case import Place, Spot
from inventory.models import Season, Show
from inventory.seasons import save_season
from inventory.shows import save_show
from planning.edits.drafts import set_pins
from requests_app.services import return_request
from sheets.exporting import csv_chunks
from tests.audiences.conftest import add_ratings
from tests.bookings.deals import edit, edit_show, plan_of
from tests.delivery.conftest import FIRST_MONDAY
from tests.requests_app.entering import enter_request

# Each would end an attribute or an element that it stood in unescaped, and leave an x-ray behind.
MARKUP = """" x-ray="1' x-ray='1></title></textarea></option><x-ray>&amp;{{7}}"""
KINDS = (
    *("season", "note", "demographic", "show", "film", "client", "rival", "product", "agency", "category", "contact"),
    *("comments", "reason", "terms", "user", "first", "last", "file", "header", "cell", "history"),
)
ODD = {
    kind: f"{start}Ж{kind}新{MARKUP},;\r\nSet-Cookie: a=b\\%s"
    for kind, start in zip(KINDS, cycle("=+-@"), strict=False)
}
PHONE = "+1 <x-ray>"


def odd_user():
    names = {"first_name": ODD["first"], "last_name": ODD["last"]}
    return User.objects.create_user(ODD["user"], role=Role.ADMIN, **names)


def odd_season(client, user, today_is):
    """Returns the plan that is booked, and the pages that were met on the way and that no link leads to."""
    season = _inventory(user)
    names = {name: ODD[name] for name in ("product", "agency", "category", "contact", "comments")}
    terms = names | {"client": ODD["client"], "phone": PHONE, "demographic": ODD["demographic"], "target": 3300}
    terms |= {"ad_count": 4, "competitors": ODD["rival"].replace("\r\n", " "), "budget": 2000}
    show, film = (season.shows.get(name=ODD[name]) for name in ("show", "film"))
    deal = enter_request(season, user, terms | {f"show_{show.pk}": 4, "barred": [film.pk]})
    rival = enter_request(season, user, terms | {"client": ODD["rival"], "competitors": "", f"show_{show.pk}": 4})
    return_request(enter_request(season, user, terms), ODD["reason"], user=user)
    spots = [Spot(deal.code, Place(ODD["show"], week, 1, 1), 30) for week in season.week_numbers]
    spots.append(Spot(rival.code, Place(ODD["film"], 4, 6, 2), 30))
    plan_of(season, *spots[:-1])
    plan = plan_of(season, *spots)
    pages = [client.post(reverse("offers:legal_terms"), {"text": ODD["terms"]}, follow=True)]
    set_pins(plan.results.get(request=deal), None, pinned=True, user=user)
    pages += _forms(client, season, deal)
    what_if = {"left_out_0": rival.code, "show_0": ODD["film"], "extra_0": 30, "time_limit": 1}
    pages.append(client.post(reverse("planning:what_if", args=[plan.pk]), what_if, follow=True))
    assert pages[-1].context["run"].is_what_if
    approve(plan, user=user, confirmed=True)
    edit_show(season, ODD["film"], breaks_per_airing=1)  # which displaces the rival's spot
    edit(rival, ad_count=5)
    today_is(str(FIRST_MONDAY + timedelta(days=9)))
    pages += _uploads(client, season)
    pages.append(client.post(reverse("delivery:find_make_goods", args=[deal.pk]), headers={"HX-Request": "true"}))
    assert MakeGoodOffer.objects.exists()
    return plan, pages


def _inventory(user):
    season = Season(name=ODD["season"], note=ODD["note"], first_monday=FIRST_MONDAY, weeks=4)
    save_season(season, user=user, new_demographics=[ODD["demographic"]])
    for name, day in ((ODD["show"], 1), (ODD["film"], 6)):
        timetable = {"weeks": [1, 2, 3, 4], "days": [day], "start_time": time(20), "breaks_per_airing": 2}
        show = Show(season=season, name=name, price=500, **timetable)
        save_show(show, user=user, audiences={season.demographics.get(): (1000, 100)})
    for name in ("show", "history"):
        add_ratings(ODD[name], 1000, demographic=ODD["demographic"], weeks=12)
    make_forecast(season, user=user)
    return season


def _forms(client, season, deal):
    """The request form's quote, and the form again with its errors and with someone else's changes."""
    address = reverse("requests_app:edit", args=[deal.pk])
    posted = client.get(address).context["form"].initial_as_posted()
    posted |= {"season": season.pk, "request": deal.pk}
    faulty = posted | {"budget": "<x-ray>", "email": ODD["cell"], "demographic": ODD["cell"]}
    return [
        client.post(reverse("offers:quote"), posted),
        client.post(address, faulty),
        client.post(address, posted | {"seen": "stale", "product": ODD["cell"]}),
    ]


def _uploads(client, season):
    rows = [["Show", "Date", "Demographic", "Viewers", ODD["header"]], [ODD["show"], ODD["cell"], "", 1, ODD["cell"]]]
    rows += [[ODD["show"], FIRST_MONDAY + timedelta(weeks=week), ODD["demographic"], 400, ""] for week in (0, 1)]
    name = ODD["file"].translate(str.maketrans({"/": "", "\\": "", '"': "%22", "\r": "%0D", "\n": "%0A"}))  # as sent
    pages = []
    for content in ("%PDF", "".join(csv_chunks(rows))):
        file = SimpleUploadedFile(name, content.encode())
        pages.append(client.post(reverse("imports:upload", args=[season.pk, "ratings"]), {"file": file}, follow=True))
    upload = pages[-1].context["upload"]
    pages.append(client.get(reverse("imports:start", args=[season.pk])))
    confirmation = {"action": "skip", "revision": upload.revision}
    return [*pages, client.post(upload.get_absolute_url(), confirmation, follow=True)]
