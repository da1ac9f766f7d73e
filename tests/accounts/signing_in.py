"""Signing in through the page, which `Client.login` goes around."""

from django.test import Client

from accounts.throttle import PASSWORDS
from tests.conftest import PASSWORD

OFFICE, ELSEWHERE = "192.0.2.1", "192.0.2.2"
SIGNED_IN, WRONG, LOCKED = 302, 200, 429


def attempt(username, password=PASSWORD, address=OFFICE, **headers):
    form = {"username": username, "password": password}
    return Client(REMOTE_ADDR=address).post("/accounts/login/", form, headers=headers)


def lock_name(username):
    for _ in range(PASSWORDS.per_name):
        assert attempt(username, "wrong").status_code == WRONG


def lock_address(address=OFFICE):
    for number in range(PASSWORDS.per_address):
        PASSWORDS.count(f"name {number}", address)
