"""Walks every form that writes: from a page that is current, and from one that a second window has outdated."""

import re
from collections import Counter
from contextlib import contextmanager

import pytest
from django.apps import apps
from django.db import transaction
from django.urls import resolve, reverse

from tests.salesplan_site.test_routes import ROUTES, Visit, ask, ids  # noqa: F401
from tests.salesplan_site.writing_forms import GUARDED, UNGUARDED
from tests.windows import Window

NOT_BUSINESS_DATA = ("sessions.", "jobs.", "core.", "imports.", "auth.", "contenttypes.", "delivery.deliverytotal")
SAYS_SO = re.compile(r"changed (since you saw it|elsewhere|again)")
DELETE_THEIR_PAGE = {"inventory:delete_season", "inventory:delete_show"}
FORMS = [(route, form) for route, forms in GUARDED.items() for form in forms]


def stored():
    """Without ids, since saving the same again may replace a row."""
    models = [model for model in apps.get_models() if not model._meta.label_lower.startswith(NOT_BUSINESS_DATA)]
    return {model._meta.label: Counter(repr(row[1:]) for row in model.objects.values_list()) for model in models}


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def faults_of(route, form, client, ids):  # noqa: F811
    form.prepare(ids)
    arguments = {name: ids[name] for name in ROUTES[form.page].pattern.converters}
    window = Window(client, f"{reverse(form.page, kwargs=arguments)}?{ids.get('query', '')}")
    typed, before = {name.format(**ids): value for name, value in form.typed.items()}, stored()
    if resolve(window.target(form.button).partition("?")[0]).view_name != route:
        yield "posts to another route"
    with undone():
        answer = window.press(form.button, **typed)
        if (once := stored()) == before:
            yield f"does nothing even from a current page: {answer.text[:600]}"
        status = window.press(form.button, **typed).response.status_code
        if status != (404 if route in DELETE_THEIR_PAGE else 200):
            yield f"answers {status} when it is sent twice"
        if stored() != once:
            yield "does more when it is sent twice"
    if form.meanwhile:
        form.meanwhile(dict(ids))
        theirs = stored()
        answer = window.press(form.button, **typed)
        if stored() != theirs:
            yield "writes from a stale page"
        if not SAYS_SO.search(answer.text):
            yield f"does not say that something changed: {answer.text[:600]}"
        if lost := [text for text in typed.values() if "Save" in form.button and f"{text}" not in str(answer.page)]:
            yield f"loses {lost}"


def test_every_route_that_takes_a_post_has_an_entry(ids, admin, client_for):  # noqa: F811
    client = client_for(admin)
    taking = {name for name in ROUTES if ask(client, "post", Visit(name), ids).response.status_code != 405}
    listed = {*GUARDED, *(route for routes in UNGUARDED.values() for route in routes)}
    assert (taking - listed, listed - taking) == (set(), set())


@pytest.mark.parametrize("part", range(2))
def test_no_form_acts_twice_or_on_what_has_changed(part, ids, admin, client_for):  # noqa: F811
    faults = []
    for route, form in FORMS[part::2]:
        with undone():
            faults += [f"{route} {fault}" for fault in faults_of(route, form, client_for(admin), dict(ids))]
    assert not faults, "\n".join(faults)
