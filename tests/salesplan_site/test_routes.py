"""Every route, for a stranger and each role, by GET and by POST, whole and as a partial page.

A new route needs a line in tests/salesplan_site/access.
"""

import re
from datetime import date
from typing import NamedTuple
from unittest.mock import patch

import pytest
from django.db import connection, transaction
from django.http.request import HttpHeaders
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse
from django.utils import timezone
from django.utils.http import urlencode

from accounts.permissions import ROLE_PERMISSIONS
from core.headers import POLICY
from inventory.models import Show
from tests.delivery.conftest import rate
from tests.salesplan_site.access import (
    EVERYONE,
    MANAGERS,
    Visit,
    analysis,
    audiences,
    bookings,
    core,
    delivery,
    duplicates,
    edits,
    imports,
)
from tests.salesplan_site.rivals import MANAGERS_ONLY, NAMES, TERMS, found_in, text_of

AREAS = (core, imports, audiences, analysis, edits, bookings, delivery, duplicates)
ACCESS = {name: people for area in AREAS for name, people in area.ACCESS.items()}
POST_ACCESS = {name: people for area in AREAS for name, people in area.POST_ACCESS.items()}
PUBLIC = {"login", "health", "pages_health", "password_reset", "password_reset_done", "password_reset_confirm"}
REQUEST_FORMS = {"requests_app:new", "requests_app:edit", "requests_app:submit"}
# Pages that lead somebody who is signed in straight on. All the others must show something.
LEAD_ON = {"login", "planning:run", "planning:move_spot"}
# The walk's ids and fields suit no form in particular. These routes answer them neither with a page nor as usual.
ANSWERS = {
    ("get", "login"): {200, 302},
    ("get", "duplicates:merge"): {200, 302},
    ("get", "planning:spot_places"): {200, 302},
    ("get", "planning:move_spot"): {302},
    ("post", "offers:prepare_quotes"): {204},
    ("post", "delivery:choose_remedy"): {400},
    ("post", "requests_app:delete"): {302, 409},
}
INLINE_CODE = re.compile(r"<style|<script(?![^>]* (?:src=|type=.application/json))|<[^<>]* (?:style|on\w+|hx-on\S*)=")
SECRETS = MANAGERS_ONLY.union(*TERMS.values(), *NAMES.values())


def routes(patterns, prefix=""):
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, f"{pattern.namespace}:" if pattern.namespace else prefix)
        else:
            yield prefix + pattern.name, pattern


ROUTES = dict(routes(get_resolver().url_patterns))


class Answer(NamedTuple):
    response: object
    text: str
    writes: list[str]
    minds_htmx: bool


@pytest.fixture
def ids(known):
    for area in AREAS:
        known |= area.ids(known)
    return known


def visits(ids):
    yield from map(Visit, ROUTES)
    for area in AREAS:
        yield from getattr(area, "variants", lambda _: ())(ids)


def smuggled(ids):
    """The ids of what `sales` has, under every name that a view might take one by."""
    fields = {name.removesuffix("_id"): value for name, value in ids.items() if name.endswith("_id")}
    aliases = {"owner": ids["user_id"], "copy": ids["request_id"], "id": ids["request_id"]}
    return fields | aliases | {"with": ids["what_if"]["plan_id"]}


def ask(client, method, visit, ids, *, htmx=False, smuggle=False):
    """Whatever the visit changes is undone, so that the next one finds the same data."""
    arguments = {name: (ids | visit.ids)[name] for name in ROUTES[visit.name].pattern.converters}
    url = f"{reverse(visit.name, kwargs=arguments)}?{urlencode(visit.query)}"
    data = smuggled(ids) | visit.query if smuggle or method == "post" else None
    cookies, writes = client.cookies.output(header="", attrs=[], sep=";"), []
    headers_read, read_header = set(), HttpHeaders.__getitem__

    def note(headers, name):
        headers_read.add(name.lower())
        return read_header(headers, name)

    def watch(execute, sql, *rest):
        if sql.startswith(("INSERT", "UPDATE", "DELETE")) and "django_session" not in sql:
            writes.append(sql)
        return execute(sql, *rest)

    with transaction.atomic(), connection.execute_wrapper(watch), patch.object(HttpHeaders, "__getitem__", note):
        response = getattr(client, method)(url, data, headers={"HX-Request": "true"} if htmx else {})
        text = text_of(response)
        transaction.set_rollback(True)
    client.cookies.clear()
    client.cookies.load(cookies)
    return Answer(response, text, writes, minds_htmx="hx-request" in headers_read)


def answers(client, person, visit, ids):
    """A view that never asks whether htmx is calling has no other answer for it."""
    for method in ("get", "post"):
        whole = ask(client, method, visit, ids)
        yield method, "whole", whole
        if whole.minds_htmx:
            yield method, "partial", ask(client, method, visit, ids, htmx=True)
        if (person, method, whole.response.status_code) == ("other_sales", "get", 200):
            yield method, "smuggling", ask(client, method, visit, ids, smuggle=True)


def hidden_from(person, route):
    if person in MANAGERS:
        return set()
    others = [owner for owner in TERMS if owner != person]
    names = [] if route in REQUEST_FORMS and person != "stranger" else [NAMES[owner] for owner in others]
    return MANAGERS_ONLY.union(*names, *(TERMS[owner] for owner in others))


def refusal_for(person, method, visit):
    """403 where the role lacks a permission, and 404 for what is somebody else's or does not exist."""
    declared = ROUTES[visit.name].callback.required_permission
    if declared not in ROLE_PERMISSIONS[person.removeprefix("other_")]:
        return 403
    if method == "post" and visit.name in POST_ACCESS:
        return 403
    kind = visit.ids.get("kind")
    return 403 if kind and person not in imports.KINDS[kind] else 404


def faults_of(answer, person, method, visit):
    response, status = answer.response, answer.response.status_code
    people = POST_ACCESS.get(visit.name, ACCESS[visit.name]) if method == "post" else ACCESS[visit.name]
    to_sign_in = response.get("Location", response.get("HX-Redirect", "")).startswith("/accounts/login/?next=")
    takes_other_methods = status == 405 and method.upper() not in response["Allow"]
    if person in (people if visit.people is None else visit.people):
        expected = ANSWERS.get((method, visit.name), {200} if method == "get" else {200, 302})
        right = takes_other_methods or (status in expected and not to_sign_in)
    else:
        right = (
            to_sign_in if person == "stranger" else takes_other_methods or status == refusal_for(person, method, visit)
        )
        if answer.writes:
            yield f"is refused, and yet writes: {answer.writes[0][:60]}"
    if not right:
        yield f"answers {status}"
    if leaked := found_in(answer.text, hidden_from(person, visit.name)):
        yield f"shows {sorted(leaked)}"
    if "private" not in response.get("Cache-Control", ""):
        yield "may be kept by a shared cache"
    if response.get("Content-Security-Policy") != POLICY:
        yield "has no content security policy"
    if "html" in response.get("Content-Type", "") and (inline := INLINE_CODE.search(answer.text)):
        yield f"has what the policy blocks: {inline[0]}"
    if method == "get" and answer.writes:
        yield f"writes without a token: {answer.writes[0][:60]}"


def test_every_route_has_an_entry():
    assert set(ROUTES) == set(ACCESS)


def test_every_private_view_declares_its_permission():
    undeclared = {name for name, route in ROUTES.items() if not hasattr(route.callback, "required_permission")}
    assert undeclared == PUBLIC | {"logout"}


@pytest.mark.parametrize("person", sorted(EVERYONE))
def test_each_route_admits_only_those_it_should(person, ids, request, client_for):
    client = Client() if person == "stranger" else client_for(request.getfixturevalue(person))
    client.get(reverse("season_home", args=[ids["season_id"]]))  # once chosen, the season is not chosen again
    faults, seen, in_workbooks, shown, partials = [], set(), set(), set(), set()
    for visit in visits(ids):
        for method, way, answer in answers(client, person, visit, ids):
            where = f"{way} {method} {visit.name} {visit.ids or ''} {visit.query or ''}"
            faults += [f"{where} {fault}" for fault in faults_of(answer, person, method, visit)]
            is_workbook = "spreadsheet" in answer.response.get("Content-Type", "")
            (in_workbooks if is_workbook else seen).update(found_in(answer.text, SECRETS))
            if method == "get" and answer.response.status_code in (200, 405):
                shown.add(visit.name)
            if way == "partial":
                partials.add(visit.name)
    assert not faults, "\n".join(faults)

    # Finding no secret counts only if the pages were full, and if those who may see the secrets find them.
    assert "delivery:update" in partials
    assert {name for name in ROUTES if person in ACCESS[name]} - shown <= LEAD_ON
    expected = {"admin": SECRETS, "sales": TERMS["sales"]}.get(person, set())
    assert expected <= seen
    assert not expected or {"Aardvark product", "Aardvark contact", "987654"} <= in_workbooks


@pytest.mark.parametrize("is_large", [False, True])
def test_no_get_writes_when_days_have_passed_and_the_totals_are_out_of_date(
    ids, admin, client_for, monkeypatch, is_large
):
    rate("News,2027-09-20,A18-49,350")  # it comes early, and counts once its day has passed
    Show.objects.filter(name="Film").update(name="Movie")
    monkeypatch.setattr(timezone, "localdate", lambda *_: date(2027, 9, 24))
    monkeypatch.setattr("delivery.pacing.FEW_SPOTS", 0 if is_large else 1000)
    client, writes = client_for(admin), {}
    for visit in visits(ids):
        answer = ask(client, "get", visit, ids)
        partial = ask(client, "get", visit, ids, htmx=True).writes if answer.minds_htmx else []
        writes[visit.name] = writes.get(visit.name, []) + [
            sql[:60] for sql in answer.writes + partial if "jobs_job" not in sql
        ]
    assert {name: found for name, found in writes.items() if found} == {}
    assert "Bringing the delivery figures up to date" in ask(client, "get", Visit("delivery:delivery"), ids).text


def test_no_route_takes_a_post_without_its_token(ids, sales, admin):
    faults = []
    clients = {person.username: Client(enforce_csrf_checks=True) for person in (admin, sales)}
    for person in (admin, sales):
        clients[person.username].force_login(person)
        clients[person.username].get("/")  # for the cookie, which alone must not be enough
    for name in ROUTES:
        answer = ask(clients["admin" if "admin" in ACCESS[name] else "sales"], "post", Visit(name), ids)
        if answer.response.status_code != 403 or "That form has expired" not in answer.text or answer.writes:
            faults.append(name)
    assert not faults


def test_a_live_part_sends_the_whole_page_to_sign_in(db):
    headers = {"HX-Request": "true", "HX-Current-URL": "http://testserver/runs/1/"}
    assert Client().get("/runs/1/", headers=headers)["HX-Redirect"] == "/accounts/login/?next=/runs/1/"
