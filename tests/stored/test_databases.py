"""A release's database, upgraded: every value is kept, and every address answers as it did."""

import json
import subprocess
from itertools import product
from typing import NamedTuple

import pytest

from benchmarks.visitor import Visitor
from tests.stored import changes
from tests.stored.backups import RELEASES
from tests.stored.installs import on_postgresql, on_sqlite, sqlite_file, take_tour, unpacked
from tests.stored.tables import differences, read_postgresql, read_sqlite
from tests.support import address_in, read_until, running, succeeds, wait_until


class Upgrade(NamedTuple):
    released: dict  # tables
    today: dict
    visits: list[tuple[dict, dict]]  # as released, and today

    def showing(self, part, start=""):
        pairs = [(old, new) for old, new in self.visits if part in old and old["address"].startswith(start)]
        assert pairs
        return pairs


@pytest.fixture(
    scope="module", params=list(product(RELEASES, ["sqlite", "postgresql"])), ids=lambda at: f"{at[0].name}-{at[1]}"
)
def upgrade(request, tmp_path_factory):
    (release, vendor), folder = request.param, tmp_path_factory.mktemp("install")
    if vendor == "sqlite":
        env = on_sqlite(release, folder)
        read, database = read_sqlite, sqlite_file(env)
    else:
        read, database = read_postgresql, request.getfixturevalue("postgres").new_database()
        env = on_postgresql(release, folder, database)
    released = read(database)
    succeeds(env, "migrate")
    today, tour = read(database), json.loads(unpacked(release / "install/tour.json.gz"))
    return Upgrade(released, today, list(zip(tour["visits"], take_tour(env, tour), strict=True)))


def is_same(old, new):
    """An amount may have been rounded to the cent. Every amount in the data is over 100, and no share is."""
    try:
        before, after = (float(str(each).replace(",", "")) for each in (old, new))
    except ValueError:
        return old == new
    return after == pytest.approx(before, rel=1e-9, abs=0.0101 if before > 100 else 1e-12)


def holds(old, new):
    """Whether today's JSON or rows have all that the released ones had. Objects may have gained keys."""
    if isinstance(old, dict):
        return isinstance(new, dict) and all(key in new and holds(old[key], new[key]) for key in old)
    if isinstance(old, list):
        return isinstance(new, list) and len(old) == len(new) and all(map(holds, old, new))
    return is_same(old, new)


def test_every_value_is_kept(upgrade):
    assert [name for name, table in upgrade.released.items() if not table.rows] == []
    assert differences(upgrade.released, upgrade.today) == []


def test_each_bookings_parts_add_up_to_its_price_to_the_cent(upgrade):
    parts = [row for table in ("pin", "displacedspot") for row in upgrade.today[f"planning_{table}"].rows.values()]
    for key, booking in upgrade.today["planning_booking"].rows.items():
        assert sum(part["price"] for part in parts if part["booking_id"] == key) == booking["price"]
    assert any(round(pin["price"], 2) != pin["price"] for pin in upgrade.released["planning_pin"].rows.values())


def test_every_address_answers_each_role_as_it_did(upgrade):
    """Everybody is signed in by a session that the release stored."""
    answers = (
        [(each["who"], each["address"], each["status"], each.get("location")) for each in pair]
        for pair in upgrade.visits
    )
    assert [(old, new) for old, new in answers if old != new] == []


def test_pages_and_workbooks_show_the_figures_that_they_did(upgrade):
    gone = [
        (old["who"], old["address"], figure)
        for old, new in upgrade.showing("figures")
        for figure in set(old["figures"]) - {*new.get("figures", ()), *changes.CORRECTED.get(old["address"], ())}
        if not any(is_same(figure, shown) for shown in new.get("figures", ()))
    ]
    assert gone == []


def test_csv_files_are_what_they_were(upgrade):
    """A column may be added after the released ones."""
    for old, new in upgrade.showing("rows"):
        assert holds(old["rows"], [row[: len(old["rows"][0])] for row in new["rows"]]), old["address"]


def test_dumped_cases_and_json_answers_are_what_they_were(upgrade):
    assert [old["address"] for old, new in upgrade.showing("json") if not holds(old["json"], new.get("json"))] == []


def test_the_change_log_names_and_links_its_subjects(upgrade):
    pages = upgrade.showing("links", "/accounts/changes/")
    for old, new in pages:
        assert new["links"] == old["links"], old["address"]
    text = " ".join(new["text"] for _, new in pages)
    entries = upgrade.released["accounts_auditentry"].rows.values()
    assert [entry["subject_name"] for entry in entries if entry["subject_name"] not in text] == []


def test_runs_say_what_became_of_them_and_link_their_plans(upgrade):
    pages = {old["address"]: (old, new) for old, new in upgrade.showing("links", "/runs/")}
    for key, run in upgrade.released["planning_run"].rows.items():
        old, new = pages[f"/runs/{key}/"]
        assert set(old["links"]) <= set(new["links"]), key
        for sentence in (run["failure"], *run["setbacks"], *run["assumptions"]):
            assert sentence in new["text"], key


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_a_server_finishes_the_runs_that_were_interrupted_or_waiting(release, tmp_path):
    env = on_sqlite(release, tmp_path)
    runs = read_sqlite(sqlite_file(env))["planning_run"].rows
    waiting = {key: run for key, run in runs.items() if run["state"] == "queued"}
    assert {bool(run["setbacks"]) for run in waiting.values()} == {True, False}
    with running(env, "serve", "--port", 0, "--processes", 1, stdout=subprocess.PIPE) as server:
        manager = Visitor(address_in(read_until(server, "http://")))
        manager.sign_in("manager", "invented")
        for key in waiting:
            wait_until(lambda key=key: "Open Plan" in manager.get(f"/runs/{key}/").text, f"run {key}", timeout=240)
