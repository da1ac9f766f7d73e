"""A form that is sent twice is saved once."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection
from django.urls import reverse

from requests_app.models import Request
from requests_app.posted import filled_form
from requests_app.views import editing

DEAL = {"client": "Cola", "competitors": "Fizz", "demographic": "A18-49", "target": 10_000}


@pytest.fixture
def desk(client_for, sales):
    return client_for(sales)


@pytest.fixture
def opened(desk, season):
    """The address and the fields of a form that was opened, and then filled in."""

    def open_form(instance=None, **fields):
        address = reverse("requests_app:edit" if instance else "requests_app:new", args=[(instance or season).pk])
        page = desk.get(address).context
        hidden = {"revision": instance.revision, "base": page["base"]} if instance else {"opening": page["opening"]}
        return address, dict(filled_form(season, DEAL | fields, instance=instance).data.lists()) | hidden

    return open_form


def press(client, form, action):
    address, fields = form
    return client.post(address, fields | {"action": action})


def stored():
    return [(request.status, request.versions.count()) for request in Request.objects.all()]


CLICKS = [
    ("save", "save", ("draft", 0)),
    ("submit", "submit", ("submitted", 1)),
    ("save", "submit", ("submitted", 1)),
    ("submit", "save", ("submitted", 1)),
]


@pytest.mark.parametrize(("first", "second", "outcome"), CLICKS)
def test_two_clicks_make_one_request_and_both_lead_to_it(desk, opened, first, second, outcome):
    form = opened()
    answers = [press(desk, form, action) for action in (first, second)]
    assert stored() == [outcome]
    assert {answer.url for answer in answers} == {Request.objects.get().get_absolute_url()}


@pytest.fixture
def at_once(transactional_db, client_for, sales, monkeypatch):
    """Presses two buttons so that both posts have been read and found valid before either is saved."""
    both_are_valid, has_waited, save = threading.Barrier(2, timeout=60), set(), editing.save_request

    def save_together(*arguments, **options):
        if threading.get_ident() not in has_waited:
            has_waited.add(threading.get_ident())
            both_are_valid.wait()
        return save(*arguments, **options)

    def click(client, form, action):
        try:
            return press(client, form, action).get("Location")
        finally:
            connection.close()

    def race(form, *actions):
        with ThreadPoolExecutor(2) as pool:
            return set(pool.map(click, [client_for(sales), client_for(sales)], [form, form], actions))

    monkeypatch.setattr(editing, "save_request", save_together)
    return race


@pytest.mark.parametrize(("first", "second", "outcome"), CLICKS[1:3])
def test_two_posts_at_the_same_moment_make_one_request(at_once, opened, first, second, outcome):
    assert at_once(opened(), first, second) == {Request.objects.get().get_absolute_url()}
    assert stored() == [outcome]


def test_two_edits_at_the_same_moment_make_one_version(at_once, opened, enter):
    request = enter(demographic="A18-49")
    assert at_once(opened(request, ad_count=12), "save", "save") == {request.get_absolute_url()}
    assert stored() == [("submitted", 2)]


def test_an_edit_sent_twice_makes_one_version_and_no_talk_of_a_clash(desk, opened, enter):
    form = opened(enter(demographic="A18-49"), ad_count=12)
    press(desk, form, "save")
    assert "sent twice, and saved once" in desk.get(press(desk, form, "save").url).text
    assert stored() == [("submitted", 2)]


def test_a_stale_edit_that_says_something_else_is_still_held_back(desk, opened, enter):
    request = enter(demographic="A18-49")
    one, other = opened(request, ad_count=12), opened(request, ad_count=13)
    press(desk, one, "save")
    assert press(desk, other, "save").status_code == 409


def test_a_form_opened_again_or_changed_makes_another_request(desk, opened):
    address, fields = opened()
    for form in ((address, fields), opened(), (address, fields | {"product": "Zero"})):
        press(desk, form, "save")
    assert Request.objects.count() == 3


def test_a_late_repeat_does_not_undo_a_withdrawal(desk, opened):
    form = opened()
    press(desk, form, "submit")
    desk.post(reverse("requests_app:withdraw", args=[Request.objects.get().pk]))
    press(desk, form, "submit")
    assert stored() == [("withdrawn", 2)]
