from datetime import timedelta

import pytest
from django.core.management import call_command
from django.db.models import F

from accounts.audit import history
from accounts.models import Attempt
from accounts.throttle import PASSWORDS, Throttled
from tests.accounts.signing_in import ELSEWHERE, LOCKED, OFFICE, SIGNED_IN, WRONG, attempt, lock_address, lock_name
from tests.conftest import PASSWORD


def let_pass(minutes):
    Attempt.objects.update(at=F("at") - timedelta(minutes=minutes))


def test_five_wrong_passwords_lock_that_name_everywhere(sales, manager):
    lock_name("sales")
    refused = attempt("sales", address=ELSEWHERE)
    assert refused.status_code == LOCKED
    assert 0 < int(refused["Retry-After"]) <= 900
    assert "sessionid" not in refused.cookies
    assert attempt(" SALES ").status_code == LOCKED
    assert attempt("manager").status_code == SIGNED_IN


def test_a_lock_tells_neither_the_password_nor_who_exists(sales):
    lock_name("sales")
    lock_name("nobody")
    for answer in (attempt("sales"), attempt("sales", "wrong"), attempt("nobody")):
        assert answer.status_code == LOCKED
        assert "Too many wrong passwords" in answer.text
        assert "do not match" not in answer.text
    assert "nobody" not in str(list(Attempt.objects.values()))


def test_a_lock_ends_by_itself_however_often_it_is_tried(sales):
    lock_name("sales")
    let_pass(14)
    for _ in range(PASSWORDS.per_name):
        assert "Try again in 1 minute," in attempt("sales", "wrong").text
    let_pass(1)
    assert attempt("sales", "wrong").status_code == WRONG
    assert Attempt.objects.count() == 1
    assert attempt("sales").status_code == SIGNED_IN


def test_signing_in_starts_the_count_again_for_that_name_only(sales, manager):
    for _ in range(PASSWORDS.per_name - 1):
        attempt("sales", "wrong")
        attempt("manager", "wrong")
    assert attempt("sales").status_code == SIGNED_IN
    attempt("manager", "wrong")
    assert attempt("manager").status_code == LOCKED
    lock_name("sales")


def test_a_right_guess_is_refused_if_the_lock_fell_while_it_was_checked(db):
    def right_but_overtaken():
        lock_name("sales")
        return True

    with pytest.raises(Throttled):
        PASSWORDS.guess("sales", OFFICE, right_but_overtaken)


@pytest.mark.parametrize(
    ("counted", "same", "other"),
    [(OFFICE, f"::ffff:{OFFICE}", ELSEWHERE), ("2001:db8::/64", "2001:db8::7", "2001:db8:0:1::7")],
)
def test_guesses_at_many_names_lock_their_address(sales, counted, same, other):
    lock_address(counted)
    assert attempt("sales", address=same, x_forwarded_for=other).status_code == LOCKED
    assert attempt("sales", address=other).status_code == SIGNED_IN


def test_the_old_password_cannot_be_guessed_from_an_open_session(client_for, sales):
    own, new = client_for(sales), dict.fromkeys(["new_password1", "new_password2"], "another long one")
    for _ in range(PASSWORDS.per_name):
        assert own.post("/accounts/password/", new | {"old_password": "wrong"}).status_code == WRONG
    assert own.post("/accounts/password/", new | {"old_password": PASSWORD}).status_code == LOCKED
    sales.refresh_from_db()
    assert sales.check_password(PASSWORD)


def test_an_admin_sees_and_lifts_the_lock_on_a_name(client_for, admin, sales):
    lock_name("sales")
    desk = client_for(admin)
    assert desk.get("/accounts/users/").text.count("Locked until") == 1
    assert "Lift the lock" in desk.get(f"/accounts/users/{sales.pk}/").text
    desk.post(f"/accounts/users/{sales.pk}/unlock/")
    assert attempt("sales").status_code == SIGNED_IN
    assert [(entry.action, entry.user) for entry in history(sales)] == [("user.unlocked", admin)]


def test_an_admin_lifts_the_lock_on_an_address_and_names_stay_locked(client_for, admin, sales, manager):
    lock_name("manager")
    for number in range(PASSWORDS.per_address - PASSWORDS.per_name):
        attempt(f"name {number}", "wrong")
    assert attempt("sales").status_code == LOCKED
    desk = client_for(admin)
    assert f"Nobody at {OFFICE} can sign in" in desk.get("/accounts/users/").text
    desk.post("/accounts/users/unlock-address/", {"address": OFFICE})
    assert (attempt("sales").status_code, attempt("manager").status_code) == (SIGNED_IN, LOCKED)


def test_an_operator_lets_a_locked_admin_back_in(admin, monkeypatch):
    lock_name("admin")
    monkeypatch.setattr("getpass.getpass", lambda prompt: "another long one")
    call_command("changepassword", "admin")
    assert attempt("admin", "another long one").status_code == SIGNED_IN
    assert history(admin).get().action == "password.changed"
