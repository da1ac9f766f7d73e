"""A season in mid-delivery in which two salespeople have secrets, and a way to look for them in a response."""

import io
import zipfile
from datetime import date

from django.utils import timezone

from bookings.amending import decline_change
from bookings.approval import approve, send_back
from engine.analysis.what_if import WhatIf
from jobs.attempts import claim
from jobs.models import Job
from planning.edits.what_ifs import start_what_if
from planning.plans.saving import save_plan
from planning.rates import set_client_rates
from tests.audiences.conftest import add_ratings
from tests.bookings.deals import drama, edit, fresh, news, plan_of
from tests.delivery.conftest import rate
from tests.planning.conftest import result_of
from tests.requests_app.entering import enter_request


def _terms(tag, digit):
    return {
        "product": f"{tag} product",
        "contact": f"{tag} contact",
        "phone": f"555 01{digit}{digit}",
        "email": f"{tag}@example.com",
        "comments": f"{tag} comment",
        "budget": 987650 + digit,
    }


def _secrets(tag, digit, price):
    return {*map(str, _terms(tag, digit).values()), f"{tag} reason", f"{tag} sideline", f"{tag} draft", price}


TERMS = {"sales": _secrets("Aardvark", 4, "$2700"), "other_sales": _secrets("Zebra", 7, "$3900")}
# The request form offers these names to everyone, so that competitors can be named. Nothing else may.
NAMES = {"sales": {"Aardvark client", "Aardvark agency"}, "other_sales": {"Zebra client", "Zebra agency"}}
MANAGERS_ONLY = {"76543", "$7600"}  # a client's penalty rate, and the plan's revenue


def text_of(response):
    """Its headers and body, with a workbook unzipped, and without thousands marks."""
    body = response.getvalue()
    if zipfile.is_zipfile(io.BytesIO(body)):
        with zipfile.ZipFile(io.BytesIO(body)) as workbook:
            body = b"".join(workbook.read(name) for name in workbook.namelist())
    return f"{response.headers} {body.decode(errors='replace')}".replace(",", "")


def found_in(text, secrets):
    """A file's name has them in lower case, with dashes."""
    text = text.lower()
    return {each for each in secrets if each.lower() in text or each.lower().replace(" ", "-") in text}


def _requests(season, owner, tag, digit, ads):
    usual = {"client": f"{tag} client", "agency": f"{tag} agency", "demographic": "A18-49"}
    deal = {"category": "Drinks", "ad_count": ads, "target": 4000, "option_cut_1": 50}
    deal["option_deadline_1"] = season.last_day
    return (
        enter_request(season, owner, usual | _terms(tag, digit) | deal),
        enter_request(season, owner, usual | {"product": f"{tag} sideline", "ad_count": 2, "target": 800}),
        enter_request(season, owner, usual | {"product": f"{tag} draft"}, submit=False),
    )


def build(season, sales, other_sales, manager, monkeypatch):
    """Each has a booked deal that runs short and has a change waiting, a request sent back, and a draft.

    The deals compete, and each shares a break with the other person's second request. The ids are those of `sales`.
    """
    monkeypatch.setattr(timezone, "localdate", lambda *_: date(2027, 9, 1))
    own, own_second, draft = _requests(season, sales, "Aardvark", 4, ads=4)
    other, other_second, _ = _requests(season, other_sales, "Zebra", 7, ads=5)
    own.conflicts.add(other)
    for request in (own, other):
        set_client_rates(season, request.client, {"show_over": 76543}, None)
    spots = [news(own, 1), news(own, 2), news(own, 3), drama(own, 4), news(other_second, 1)]
    spots += [*(news(other, week, number=2) for week in (1, 2, 3)), drama(other, 3), drama(other, 4, number=2)]
    spots += [news(own_second, 3, number=2)]
    plan = plan_of(season, *spots)
    what_if = _what_if(plan, spots, manager)
    approve(plan, results=plan.results.filter(request__in=[own, other]), user=manager, confirmed=True)
    for deal, second, tag in ((own, own_second, "Aardvark"), (other, other_second, "Zebra")):
        send_back(fresh(second), f"{tag} reason", user=manager)
        decline_change(edit(deal, target=4100, cpm=""), f"{tag} reason", user=manager, version=2)
        edit(deal, target=4200, cpm="")
    add_ratings("News", 1000, weeks=8)
    monkeypatch.setattr(timezone, "localdate", lambda *_: date(2027, 9, 15))
    rate("News,2027-09-06,A18-49,300", "News,2027-09-13,A18-49,400")
    return {
        "season_id": season.pk,
        "show_id": season.shows.get(name="News").pk,
        "user_id": sales.pk,
        "request_id": own.pk,
        "client_id": own.client_id,
        "run_id": plan.run_id,
        "plan_id": plan.pk,
        "result_id": plan.results.get(request=own).pk,
        "week": 1,
        "number": 1,
        "quarter": 1,
        "what_if": {"plan_id": what_if.pk, "run_id": what_if.run_id, "result_id": what_if.results.get(request=own).pk},
        "sent_back": {"request_id": own_second.pk, "result_id": plan.results.get(request=own_second).pk},
        "draft": {"request_id": draft.pk},
        "rivals": {"request_id": other.pk},
    }


def _what_if(plan, spots, manager):
    """With the same spots, and a rate that they do not incur. The test's transaction keeps its run from starting."""
    run = start_what_if(plan, WhatIf(rates={"show_short": 1.0}), user=manager)
    run.job = claim(Job.objects.filter(pk=run.job_id)).job
    return save_plan(run, result_of(plan.season, spots, bound=None))
