"""Run as a program, on an empty PostgreSQL database: sends two forms at one moment, and prints what came of it."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor

import django

django.setup()

from django.core.management import call_command  # noqa: E402
from django.db import connection  # noqa: E402
from django.test import Client  # noqa: E402
from django.urls import reverse  # noqa: E402

from accounts.models import User  # noqa: E402
from inventory.models import Season, Show  # noqa: E402
from tests.windows import Window  # noqa: E402

ROUNDS = 3


def window(user, route, *arguments):
    client = Client(raise_request_exception=False, headers={"Host": "localhost"})
    client.force_login(user)
    return Window(client, reverse(route, args=arguments))


def together(*presses, may_be_gone=False):
    """Whether each led to a page. The first may find that the second has deleted its subject."""
    barrier = threading.Barrier(len(presses))

    def send(press):
        barrier.wait()
        try:
            response = press[0].press(press[1], **press[2]).response
            is_gone = may_be_gone and press is presses[0] and response.status_code == 404
            return response.wsgi_request.user.is_authenticated and (response.status_code == 200 or is_gone)
        finally:
            connection.close()

    with ThreadPoolExecutor(len(presses)) as pool:
        return all(pool.map(send, presses))


def one_round(admin, name):
    def twice(opened, button, **typed):
        return together(*[(opened, button, typed)] * 2)

    def save_against_delete(route, pk, noun, **typed):
        save = (window(admin, route, pk), f"Save {noun}", typed)
        return together(save, (window(admin, route, pk), f"Delete {noun}", {}), may_be_gone=True)

    yield (
        "new user",
        twice(window(admin, "accounts:new_user"), "Save user", username=name, new_password="correct-horse-9"),
    )
    yield "new season", twice(window(admin, "inventory:new_season"), "Create season", name=name, demographics="A")
    season = Season.objects.get(name=name)
    yield "new show", twice(window(admin, "inventory:new_show", season.pk), "Save show", name=name, days=["1"])
    show = season.shows.get()
    answered = twice(window(admin, "requests_app:new", season.pk), "Submit", client=name, target="9k", ad_count="2")
    yield "new request", answered and season.requests.count() == 1
    request = season.requests.get()
    answered = twice(window(admin, "requests_app:edit", request.pk), "Save new", ad_count="3", target="12k")
    yield "request", answered and request.versions.count() == 2
    yield "copy", twice(window(admin, "requests_app:detail", request.pk), "Copy") and season.requests.count() == 2
    season.requests.all().delete()
    yield "show", save_against_delete("inventory:edit_show", show.pk, "show", price="9") and not Show.objects.exists()
    yield (
        "season",
        save_against_delete("inventory:edit_season", season.pk, "season", note="x") and not Season.objects.exists(),
    )


if __name__ == "__main__":
    call_command("migrate", verbosity=0)
    admin = User.objects.create_user("admin", role="admin")
    print(json.dumps([dict(one_round(admin, f"round{number}")) for number in range(ROUNDS)]))
