from datetime import timedelta
from unittest.mock import MagicMock

import pytest
from django.http import HttpResponse, HttpResponseRedirect
from django.utils import timezone

from core.models import Submission
from core.repeats import once


@pytest.fixture
def messages():
    return MagicMock()


@pytest.fixture
def saves():
    return []


@pytest.fixture
def send(rf, sales, saves, messages):
    """Posts to a view that saves any name, and shows its form again without one."""

    @once
    def view(request):
        if not request.POST.get("name"):
            return HttpResponse("The form")
        saves.append(request.POST["name"])
        return HttpResponseRedirect(f"/saved/{len(saves)}/")

    def sent(path="/new/", user=sales, **fields):
        request = rf.post(path, fields)
        request.user, request.session, request._messages = user, {}, messages
        return view(request)

    return sent


def test_a_repeat_leads_where_the_first_post_led(send, saves, messages):
    assert [send(once=token, name="A").url for token in "aba"] == ["/saved/1/", "/saved/2/", "/saved/1/"]
    assert send(once="b", name="A").url == "/saved/2/"
    assert (len(saves), messages.add.call_count) == (2, 2)


def test_a_form_that_is_changed_and_sent_again_is_a_conflict(send, saves):
    send(once="a", name="A")
    assert (send(once="a", name="B").status_code, saves) == (409, ["A"])


def test_a_token_counts_for_one_person_and_one_address(send, saves, manager):
    for other in ({}, {"user": manager}, {"path": "/copy/"}):
        send(once="a", name="A", **other)
    assert len(saves) == 3


def test_a_form_that_came_back_can_be_sent_again(send):
    assert send(once="a").text == "The form"
    assert send(once="a", name="A").url == "/saved/1/"


def test_a_program_without_a_token_saves_each_time(send):
    assert [send(name="A").url for _ in range(2)] == ["/saved/1/", "/saved/2/"]


@pytest.mark.parametrize(("days", "kept"), [(6, 2), (8, 1)])
def test_a_submission_is_kept_for_a_week(send, days, kept):
    send(once="a", name="A")
    Submission.objects.update(created_at=timezone.now() - timedelta(days=days))
    send(once="b", name="B")
    assert Submission.objects.count() == kept
