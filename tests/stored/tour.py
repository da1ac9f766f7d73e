"""Run on a restored database: checks every stored plan again, and opens the pages of all that it holds."""

import json
from collections import Counter

import django
import pytest

from engine.appraisal import appraise
from engine.check import plan_faults


def tour():
    from django.test import Client
    from django.urls import reverse

    from accounts.models import User
    from inventory.models import Season
    from planning.models import Booking, Checkpoint, Plan, Run
    from planning.models.plans import Draft
    from planning.plans.reading import to_engine_plan
    from planning.runs.search_files import unpack
    from requests_app.models import Request

    seen, browser = Counter(), Client(headers={"host": "localhost"})
    assert browser.login(username="admin", password="invented")

    def visit(routes, *arguments):
        for route in routes.split():
            page = browser.get(reverse(route, args=arguments), follow=True)
            assert page.status_code == 200, (route, arguments, page.status_code)
            seen[route] += 1

    for plan in Plan.objects.all():
        case, stored = plan.case.load(), to_engine_plan(plan)
        assert plan_faults(case, stored) == []
        assert appraise(case, stored.spots).cost.total == pytest.approx(plan.cost)
        visit("planning:plan planning:risk planning:compare", plan.pk)
        if not plan.is_what_if:
            visit("planning:result offers:proposal", plan.results.first().pk)
    for checkpoint in Checkpoint.objects.all():
        assert plan_faults(checkpoint.run.case.load(), unpack(checkpoint.data).plan) == []
    for season in Season.objects.all():
        visit("season_home inventory:grid inventory:rate_card audiences:overview planning:rates", season.pk)
        visit("requests_app:list planning:plans bookings:bookings bookings:displaced delivery:delivery", season.pk)
    for request in Request.objects.all():
        visit("requests_app:detail", request.pk)
        if request.version > 1:
            visit("requests_app:version", request.pk, request.version)
    for run in Run.objects.all():
        visit("planning:run", run.pk)
    for booking in Booking.objects.all():
        visit("bookings:booked_spots requests_app:edit", booking.request_id)
    visit("accounts:audit accounts:users offers:legal_terms")
    for draft in Draft.objects.all():
        browser.force_login(User.objects.get(pk=draft.owner_id))
        visit("planning:draft", draft.plan_id)
    return seen


if __name__ == "__main__":
    django.setup()
    print(json.dumps(tour()))
