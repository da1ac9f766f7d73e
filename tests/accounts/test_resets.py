import re
import threading
from datetime import datetime, timedelta

import pytest
from django.contrib.auth.tokens import default_token_generator
from django.test import Client

from accounts.audit import history
from accounts.models import AuditEntry, User
from accounts.resets import MAIL_THREAD
from accounts.throttle import RESET_MAILS
from tests.accounts.signing_in import LOCKED, SIGNED_IN, WRONG, attempt, lock_name

NEW = "another long one"
ADDRESS = "sales@example.com"


@pytest.fixture
def ask_by_mail(settings, sales):
    settings.SENDS_MAIL, settings.DEFAULT_FROM_EMAIL = True, "salesplan@example.com"
    User.objects.filter(pk=sales.pk).update(email=ADDRESS)

    def ask(address=ADDRESS, **headers):
        answer = Client().post("/accounts/reset/", {"email": address}, headers=headers)
        for thread in threading.enumerate():
            if thread.name == MAIL_THREAD:
                thread.join()
        return answer

    return ask


@pytest.fixture
def left_open(client_for, sales):
    return client_for(sales)


@pytest.fixture
def link(client_for, admin, sales):
    page = client_for(admin).post(f"/accounts/users/{sales.pk}/reset-link/")
    assert "no-store" in page["Cache-Control"]
    return page.context["link"]


def use(link, password=NEW):
    visitor = Client()
    form_address = visitor.get(link).get("Location", link)
    return visitor.post(form_address, {"new_password1": password, "new_password2": password}, follow=True).text


def test_an_admins_link_sets_a_password_once(left_open, link, admin, sales):
    lock_name("sales")
    assert "too common" in use(link, "12345678")
    assert "Your new password is set" in use(link)
    assert "That link no longer works" in use(link, "a third long one")
    assert (attempt("sales").status_code, attempt("sales", NEW).status_code) == (WRONG, SIGNED_IN)
    assert left_open.get("/").url.startswith("/accounts/login/")
    entries = [(entry.action, entry.user) for entry in history(sales)]
    assert entries == [("password.reset", sales), ("password.reset_link_made", admin)]
    assert link.split("/")[-2] not in str(list(AuditEntry.objects.values()))


@pytest.mark.parametrize("spoilt_by", ["a day", "signing in", "leaving", "another person's id"])
def test_a_link_stops_working(link, spoilt_by, sales, admin, client_for, monkeypatch):
    if spoilt_by == "a day":
        monkeypatch.setattr(default_token_generator, "_now", lambda: datetime.now() + timedelta(hours=25))
    elif spoilt_by == "signing in":
        attempt("sales")
    elif spoilt_by == "leaving":
        User.objects.filter(pk=sales.pk).update(is_active=False)
    else:
        admins = client_for(admin).post(f"/accounts/users/{admin.pk}/reset-link/").context["link"]
        link = admins.replace(admins.split("/")[-2], link.split("/")[-2])
    assert "That link no longer works" in use(link)
    assert not any(person.check_password(NEW) for person in User.objects.all())


def test_a_link_comes_by_mail_and_the_page_does_not_tell_who_exists(ask_by_mail, mailoutbox):
    assert ask_by_mail("nobody@example.com").url == ask_by_mail(ADDRESS.upper()).url
    [mail] = mailoutbox
    assert mail.to == [ADDRESS]
    assert "Your new password is set" in use(re.search(r"http://\S+", mail.body)[0])
    assert attempt("sales", NEW).status_code == SIGNED_IN


def test_mails_are_throttled_and_that_locks_nobody_out(ask_by_mail, mailoutbox):
    for _ in range(RESET_MAILS.per_name):
        ask_by_mail()
    assert ask_by_mail().status_code == LOCKED
    assert len(mailoutbox) == RESET_MAILS.per_name
    assert attempt("sales").status_code == SIGNED_IN


def test_a_stranger_cannot_choose_the_host_in_the_link(ask_by_mail, mailoutbox):
    assert ask_by_mail(host="elsewhere.example").status_code == 400
    assert not mailoutbox


def test_without_mail_the_page_says_whom_to_ask(ask_by_mail, settings, mailoutbox):
    settings.SENDS_MAIL = False
    assert "Ask an admin for a reset link" in ask_by_mail().text
    assert not mailoutbox
