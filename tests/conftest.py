"""The cast, a small season, a browser and the real services."""

import os
import shutil
import uuid
from datetime import date, time
from pathlib import Path

import pytest
from django.test import Client
from hypothesis import is_hypothesis_test

from accounts.models import User
from accounts.permissions import Role
from benchmarks.services import NotInstalled, Postgres, Redis
from inventory.models import Daypart, Season, Show
from inventory.shows import save_show
from tests.engine.refuted_bounds import refuted_bounds  # noqa: F401
from tests.jobs.inline import run_jobs_inline
from tests.support import bare_env, require

PASSWORD = "correct-horse-9"
CHROMIUM_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
# What `scripts/test --quick` leaves out.
SLOW_FIXTURES = {"browser", "postgres", "broker", "local_env"}
SLOW_FOLDERS = ("bad_input", "benchmarks", "faults", "salesplan_site", "stored", "users_text", "engine/search")
SLOW_FILES = ("test_*against_*", "test_whole_*", "test_random_*", "test_round_trips.py", "test_solve_command.py")


def _is_slow(item):
    path = item.path.relative_to(Path(__file__).parent)
    return (
        not SLOW_FIXTURES.isdisjoint(item.fixturenames)
        or any(map(path.is_relative_to, SLOW_FOLDERS))
        or any(map(path.match, SLOW_FILES))
        or is_hypothesis_test(item.obj)
    )


@pytest.hookimpl(tryfirst=True)  # before -m reads the marks
def pytest_collection_modifyitems(items):
    """Marks the slow tests. The slowest folders go first, so that no core is left idle at the end."""
    for item in filter(_is_slow, items):
        item.add_marker("slow")
    items.sort(key=lambda item: item.path.parent.name not in ("faults", "stored", "salesplan_site"))


@pytest.fixture(autouse=True)
def inline_jobs():
    """Tests of the runner itself call `undo` on this."""
    with pytest.MonkeyPatch.context() as patch:
        run_jobs_inline(patch)
        yield patch


def _person(username, role):
    return User.objects.create_user(username, password=PASSWORD, role=role)


@pytest.fixture
def sales(db):
    return _person("sales", Role.SALES)


@pytest.fixture
def other_sales(db):
    return _person("other_sales", Role.SALES)


@pytest.fixture
def manager(db):
    return _person("manager", Role.MANAGER)


@pytest.fixture
def admin(db):
    return _person("admin", Role.ADMIN)


@pytest.fixture
def client_for(db):
    def signed_in(user):
        client = Client()
        client.force_login(user)
        return client

    return signed_in


def _add_show(season, name, mean, sd, **fields):
    adults, women = season.demographics.all()
    show = Show(season=season, name=name, weeks=list(season.week_numbers), **fields)
    save_show(show, user=None, audiences={adults: (mean, sd), women: (mean / 2, sd / 2)})


@pytest.fixture
def make_season(db):
    """A season of weekly shows, named or counted, each with three breaks of 120 s and 1,000 ± 100 viewers."""

    def make(name="Test season", weeks=4, shows=()):
        season = Season.objects.create(name=name, first_monday=date(2027, 9, 6), weeks=weeks)
        for demographic in ("A18-49", "W25-54"):
            season.demographics.create(name=demographic)
        names = [f"Show {index + 1}" for index in range(shows)] if isinstance(shows, int) else shows
        for index, show in enumerate(names):
            _add_show(season, show, 1000, 100, days=[index % 7 + 1], breaks_per_airing=3, price=500)
        return season

    return make


@pytest.fixture
def season(make_season):
    season = make_season("Autumn 2027")
    news = {"daypart": Daypart.EARLY_FRINGE, "start_time": time(18)}
    _add_show(season, "News", 1000, 100, days=[1, 2, 3, 4, 5], breaks_per_airing=2, price=500, **news)
    _add_show(season, "Drama", 2000, 200, days=[2], breaks_per_airing=3, price=1200, premium=200)
    _add_show(season, "Film", 1500, 300, days=[6], breaks_per_airing=3, price=800)
    return season


@pytest.fixture
def as_manager(client_for, manager):
    return client_for(manager)


@pytest.fixture
def drama(season):
    return season.shows.get(name="Drama")


@pytest.fixture
def adults(season):
    return season.demographics.get(name="A18-49")


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    require(path, "Chromium is not on PATH. Install it, or set CHROMIUM to its path.")
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        # Playwright keeps an event loop on this thread, which Django would take for async code.
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
        browser = playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)
        yield browser
        browser.close()


@pytest.fixture
def page_faults():
    return []


@pytest.fixture
def page(live_server, transactional_db, browser, page_faults, monkeypatch):
    """Fails the test on an error in a script, or on anything that the content security policy blocks."""
    from tests.page_loading import wait_for_whole_pages

    def note_violation(message):
        if "Content Security Policy" in message.text:
            page_faults.append(message.text)

    context = browser.new_context(base_url=live_server.url, viewport={"width": 1440, "height": 900})
    context.on("weberror", lambda fault: page_faults.append(fault.error))
    context.on("console", note_violation)
    page = context.new_page()
    wait_for_whole_pages(page, monkeypatch)
    yield page
    context.close()
    assert not page_faults


@pytest.fixture
def sign_in(page):
    def sign_in_as(user):
        page.context.clear_cookies()
        page.goto("/accounts/login/")
        page.get_by_label("Username").fill(user.username)
        page.get_by_label("Password").fill(PASSWORD)
        page.get_by_role("button", name="Sign in").click()
        page.get_by_role("navigation", name="Main").wait_for()

    return sign_in_as


def _started(service):
    try:
        with service:
            yield service
    except NotInstalled as reason:
        require(False, str(reason))


@pytest.fixture(scope="session")
def postgres():
    yield from _started(Postgres())


@pytest.fixture
def broker():
    yield from _started(Redis())


@pytest.fixture
def postgres_url(postgres):
    return postgres.new_database()


@pytest.fixture
def local_env(tmp_path):
    return bare_env(tmp_path / "data")


@pytest.fixture
def service_env(local_env, postgres_url, broker):
    """The same on PostgreSQL and Redis."""
    return local_env | {"DATABASE_URL": postgres_url, "REDIS_URL": broker.url, "SECRET_KEY": uuid.uuid4().hex}
