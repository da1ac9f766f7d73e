"""Measures a git revision and the working tree in turns: the engine, quotes and the main pages.

It uses only their commands and HTTP, on loopback. Both serve copies of one season, which the revision plans.
The ratio is the working tree's median over the revision's.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from random import Random
from statistics import median, quantiles
from typing import NamedTuple, TypeVar

from benchmarks.browsing import after_polling, form_fields
from benchmarks.make_case import SIZES, make_case
from benchmarks.measure import describe_machine
from benchmarks.services import Postgres, Redis
from benchmarks.visitor import Page, Visitor

ROOT = Path(__file__).resolve().parent.parent
PARTS = ("engine", "quotes", "pages")
PASSWORD = "only-for-this-benchmark"
# A new database holds one season and one plan, so their ids are 1.
PLANNED_PAGES = (
    *(f"/seasons/1/{page}" for page in ("", "requests/", "requests/new/", "inventory/", "rate-card/", "plans/")),
    *(f"/plans/1/{page}" for page in ("", "weeks/2/", "risk/", "approve/", "spots.csv")),
    *(f"/planned-requests/1/{page}" for page in ("", "proposal/", "edit/")),
    *("/requests/1/", "/requests/1/edit/"),
)
BOOKED_PAGES = (
    *(f"/seasons/1/{page}" for page in ("", "bookings/", "delivery/", "traffic/")),
    *("/requests/1/booking/", "/requests/1/delivery/", "/accounts/changes/"),
)
# The last is left out so that both sides run from bytecode.
NOT_INHERITED = ("DJANGO_", "SALESPLAN_", "DATABASE_URL", "REDIS_URL", "ALLOWED_HOSTS", "PYTHONDONTWRITEBYTECODE")

Figure = TypeVar("Figure")
Item = TypeVar("Item")


class Side(NamedTuple):
    """One version of Salesplan, and its settings."""

    python: str
    source: Path
    settings: dict[str, str]

    def using(self, **settings: str) -> "Side":
        return self._replace(settings=self.settings | settings)

    @contextmanager
    def running(self, *arguments: object) -> Iterator[subprocess.Popen[str]]:
        env = {name: value for name, value in os.environ.items() if not name.startswith(NOT_INHERITED)}
        env |= {"PYTHONPATH": str(self.source), "SECRET_KEY": PASSWORD, **self.settings}
        command = [self.python, "-m", "salesplan_site", *map(str, arguments)]
        pipe = subprocess.PIPE
        with subprocess.Popen(command, cwd=self.source, env=env, stdin=pipe, stdout=pipe, text=True) as process:
            try:
                yield process
            finally:
                process.terminate()

    def run(self, *arguments: object, typed: str = "") -> None:
        with self.running(*arguments) as process:
            process.communicate(typed)
        if process.returncode:
            raise SystemExit(f"`salesplan {arguments[0]}` failed in {self.source}.")


def extract(revision: str, folder: Path) -> Path:
    archive = folder / "revision.tar"
    if subprocess.run(["git", "archive", "--output", archive, revision], cwd=ROOT).returncode:
        raise SystemExit(f"git could not extract {revision}.")
    shutil.unpack_archive(archive, folder / "revision")
    return folder / "revision"


def in_turns(sides: Sequence[Callable[[Item], Figure]], items: Sequence[Item]) -> list[list[Figure]]:
    """Each side's figure for each item. They take turns to go first, so that a drift in speed favours neither."""
    figures: list[list[Figure]] = [[], []]
    for turn, item in enumerate(items):
        for at in (1, 0) if turn % 2 else (0, 1):
            figures[at].append(sides[at](item))
    return figures


def report(name: str, figures: Sequence[Sequence[float]], summary: Callable[[Sequence[float]], float] = median) -> None:
    before, after = map(summary, figures)
    ratio = f"{after / before:.4f}" if before else ""
    print(f"| {name} | {before:,.1f} | {after:,.1f} | {ratio} |", flush=True)


def write_case(folder: Path, size: str, *, full: bool) -> Path:
    path = folder / f"{size}{'-full' if full else ''}.json"
    path.write_text(json.dumps(make_case(size, full)))
    return path


def solve(side: Side, case: Path, work_limit: float, seed: int) -> dict[str, float]:
    out, started = case.with_name("plan.json"), time.perf_counter()
    side.run("solve", case, "--out", out, "--threads", 1, "--seed", seed, "--work-limit", work_limit)
    milliseconds = 1000 * (time.perf_counter() - started)
    plan = json.loads(out.read_text())
    return {"ms": milliseconds, "cost": plan["cost"], "bound": plan["bound"], "unplaced s": plan["unplaced_seconds"]}


def measure_engine(sides: Sequence[Side], folder: Path, options: argparse.Namespace) -> None:
    for full in (False, True):
        case = write_case(folder, options.size, full=full)
        solvers = [partial(solve, side, case, options.work_limit) for side in sides]
        results = in_turns(solvers, [options.seed] * options.repeats)
        for figure in results[0][0]:
            report(f"solve {case.stem}, {figure}", [[each[figure] for each in side] for side in results])


@contextmanager
def serving(sides: Sequence[Side], folder: Path, options: argparse.Namespace) -> Iterator[list[Visitor]]:
    """A signed-in manager on each side."""
    with ExitStack() as stack:
        first = sides[0].using(SALESPLAN_DATA_DIR=str(folder / "planned"))
        postgres = None
        if options.services:
            postgres = stack.enter_context(Postgres(durable=True, connections=200))  # the default, for each side
            first = first.using(DATABASE_URL=postgres.new_database())
        first.run("add-user", "manager", "--role", "manager", typed=PASSWORD)
        first.run("load-case", write_case(folder, options.size, full=False), "--name", "Benchmark")
        first.run("run", "Benchmark", "--time-limit", options.plan_seconds, "--wait")
        managers = []
        for at, side in enumerate(sides):
            side = side.using(SALESPLAN_DATA_DIR=str(shutil.copytree(folder / "planned", folder / f"data-{at}")))
            if postgres:
                database = postgres.new_database(like=first.settings["DATABASE_URL"])
                side = side.using(DATABASE_URL=database, REDIS_URL=stack.enter_context(Redis()).url)
            server = stack.enter_context(side.running("serve", "--port", 0))
            address = next(filter(None, (re.search(r"http://\S+", line) for line in server.stdout or ())), None)
            if not address:
                raise SystemExit(f"`salesplan serve` failed in {side.source}.")
            if postgres:
                stack.enter_context(side.running("worker"))
            managers.append(Visitor(address[0], timeout=300))
            managers[-1].sign_in("manager", PASSWORD)
        yield managers


def checked(page: Page, path: str) -> Page:
    if (page.status, page.path) != (200, path):
        raise SystemExit(f"{path} answered {page.status} at {page.path}.")
    return page


def time_quote(manager: Visitor, request: int) -> float:
    """From the post of a request's form to the finished quote. All the other requests hold their spots."""
    path = f"/requests/{request}/edit/"
    fields = form_fields(checked(manager.get(path), path))
    started = time.perf_counter()
    page = after_polling(manager, manager.post("/quote/", fields))
    milliseconds = 1000 * (time.perf_counter() - started)
    if "Safe audience by service level" not in page.text:
        raise SystemExit(f"Request {request} got no quote from {manager.address}:\n{page.text[:2000]}")
    return milliseconds


def measure_quotes(managers: Sequence[Visitor], options: argparse.Namespace) -> None:
    quoters = [partial(time_quote, manager) for manager in managers]
    requests = Random(options.seed).choices(range(1, SIZES[options.size].requests + 1), k=options.quotes)
    for manager in managers:
        manager.post("/quote/prepare/")  # as the form does when typing begins
    in_turns(quoters, requests[:8])  # so that every process has loaded the search and the season
    times = in_turns(quoters, requests)
    report("quote, ms", times)
    report("quote, 95th percentile, ms", times, lambda each: quantiles(each, n=20, method="inclusive")[-1])


def time_page(manager: Visitor, path: str) -> float:
    started = time.perf_counter()
    checked(manager.get(path), path)
    return 1000 * (time.perf_counter() - started)


def approve_all(manager: Visitor) -> None:
    path = "/plans/1/approve/"
    page = manager.post(path, {"all": ""})
    if "confirmed" in (fields := form_fields(page)):
        page = manager.post(path, fields)
    after_polling(manager, page)
    if "/requests/1/" not in manager.get("/seasons/1/bookings/").text:
        raise SystemExit(f"The plan was not booked at {manager.address}.")


def measure_pages(managers: Sequence[Visitor], paths: Sequence[str], state: str, visits: int) -> None:
    visitors = [partial(time_page, manager) for manager in managers]
    for path in paths:
        for manager in managers:
            after_polling(manager, manager.get(path))  # fills any cache
        report(f"{path} {state}, ms", in_turns(visitors, [path] * visits))


def compare(options: argparse.Namespace, folder: Path) -> None:
    sides = [Side(options.python, extract(options.revision, folder), {}), Side(sys.executable, ROOT, {})]
    for side in sides:
        solve(side, write_case(folder, "month", full=True), 1, options.seed)  # compiles the search
    print(f"{options.size}, on {describe_machine(os.cpu_count() or 1)}\n")
    print(f"| | {options.revision} | working tree | ratio |\n|---|--:|--:|--:|", flush=True)
    if "engine" in options.parts:
        measure_engine(sides, folder, options)
    if {"quotes", "pages"} & set(options.parts):
        with serving(sides, folder, options) as managers:
            if "quotes" in options.parts:
                measure_quotes(managers, options)
            if "pages" in options.parts:
                measure_pages(managers, PLANNED_PAGES, "planned", options.visits)
                for manager in managers:
                    approve_all(manager)
                measure_pages(managers, BOOKED_PAGES, "booked", options.visits)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    add = parser.add_argument
    add("--revision", default="3f801e6", help="to compare with")
    add("--python", default=sys.executable, help="an interpreter that has the revision's requirements")
    add("--parts", nargs="+", choices=PARTS, default=PARTS, help="to measure")
    add("--size", choices=SIZES, default="season", help="of the case")
    add("--services", action="store_true", help="serve on PostgreSQL and Redis, with a worker")
    add("--seed", type=int, default=1, help="of the search, and of the choice of quotes")
    add("--work-limit", type=float, default=5, help="of each solve")
    add("--repeats", type=int, default=3, help="of each solve")
    add("--quotes", type=int, default=40, help="on each side")
    add("--visits", type=int, default=15, help="of each page")
    add("--plan-seconds", type=float, default=20, help="for the plan that fills the season")
    options = parser.parse_args()
    if min(options.repeats, options.visits, options.quotes - 1) < 1:
        parser.error("it takes at least one repeat, one visit and two quotes")
    with tempfile.TemporaryDirectory(prefix="salesplan-against-") as folder:
        compare(options, Path(folder))


if __name__ == "__main__":
    main()
