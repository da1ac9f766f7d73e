"""Every route, for a stranger and each role, by GET and by POST. A new route needs a line in tests/site/access."""

import pytest
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

from engine.appraisal import appraise
from engine.case import Place, Spot
from engine.plan import Plan, Result
from planning.case_building import build_case
from planning.runs.lifecycle import record_plan
from requests_app.posted import enter_request
from tests.site.access import EVERYONE, OWNER, audiences, booking, core, delivery, editing, imports, understanding

AREAS = (core, imports, audiences, understanding, editing, booking, delivery)
ACCESS = {name: people for area in AREAS for name, people in area.ACCESS.items()}
POST_ACCESS = {name: people for area in AREAS for name, people in area.POST_ACCESS.items()}
SECRETS = (b"Secret product", b"987,654", b"987654")


def routes(patterns, prefix=""):
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, f"{pattern.namespace}:" if pattern.namespace else prefix)
        else:
            yield prefix + pattern.name, pattern


ROUTES = dict(routes(get_resolver().url_patterns))


@pytest.fixture
def ids(season, sales, other_sales, manager):
    """A plan that holds a request of each salesperson's, in the same break. The ids are those of `sales`."""
    terms = {"demographic": "A18-49", "ad_count": 1, "target": 800}
    option = {"option_cut_1": 50, "option_deadline_1": season.first_monday}
    own = enter_request(
        season, sales, terms | option | {"client": "Owned client", "product": "Secret product", "budget": 987654}
    )
    other = enter_request(season, other_sales, terms | {"client": "Other client", "product": "Soap"})
    spots = tuple(Spot(request.code, Place("News", 1, 1, 1), 30) for request in (own, other))
    found = Plan(spots=spots, cost=appraise(build_case(season), spots).cost.total)
    result = Result(plan=found, ending="time limit", seconds=1, unplaced_seconds=0, least_unplaced_seconds=0)
    plan = record_plan(season, result, user=manager)
    known = {
        "season_id": season.pk,
        "show_id": season.shows.first().pk,
        "user_id": sales.pk,
        "request_id": own.pk,
        "client_id": own.client_id,
        "run_id": plan.run_id,
        "plan_id": plan.pk,
        "result_id": plan.results.get(request=own).pk,
        "week": 1,
        "number": 1,
        "quarter": 1,
    }
    for area in AREAS:
        known |= area.ids(known)
    return known


def visit(client, method, name, ids):
    """Whatever the visit changes is undone, so that the next one finds the same data."""
    url = reverse(name, kwargs={argument: ids[argument] for argument in ROUTES[name].pattern.converters})
    data = {"season": ids["season_id"], "request": ids["request_id"]} if method == "post" else None
    cookies = client.cookies.output(header="", attrs=[], sep=";")
    with transaction.atomic():
        response = getattr(client, method)(url, data)
        body = response.getvalue()
        transaction.set_rollback(True)
    client.cookies.clear()
    client.cookies.load(cookies)
    return response, body


def test_every_route_has_an_entry():
    assert set(ROUTES) == set(ACCESS)


def test_every_private_view_declares_its_role():
    undeclared = {name for name, route in ROUTES.items() if not hasattr(route.callback, "required_role")}
    assert undeclared == {"login", "logout", "health", "pages_health"}


@pytest.mark.parametrize("person", sorted(EVERYONE))
def test_each_route_admits_only_those_it_should(person, ids, request, client_for):
    client = Client() if person == "stranger" else client_for(request.getfixturevalue(person))
    faults = []
    for name in ROUTES:
        for method, people in (("get", ACCESS[name]), ("post", POST_ACCESS.get(name, ACCESS[name]))):
            response, body = visit(client, method, name, ids)
            to_sign_in = response.get("Location", "").startswith("/accounts/login/?next=")
            if person in people:
                right = response.status_code in (200, 204, 302, 400, 405, 409) and not to_sign_in
            else:
                right = to_sign_in if person == "stranger" else response.status_code in (403, 404, 405)
            if not right:
                faults.append(f"{method} {name} answers {response.status_code}")
            if person not in OWNER and any(secret in body for secret in SECRETS):
                faults.append(f"{method} {name} shows another salesperson's terms")
            # The request form offers every client's name, so that competitors can be named.
            if person not in OWNER and name != "requests_app:new" and b"Owned client" in body:
                faults.append(f"{method} {name} names another salesperson's client")
    assert not faults


def test_a_live_part_sends_the_whole_page_to_sign_in(db):
    headers = {"HX-Request": "true", "HX-Current-URL": "http://testserver/runs/1/"}
    assert Client().get("/runs/1/", headers=headers)["HX-Redirect"] == "/accounts/login/?next=/runs/1/"
