"""Sets the scene for benchmarks.load, lets its people loose, and reports."""

import math
import subprocess
import time
from argparse import Namespace
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from statistics import median

from django.contrib.auth.hashers import make_password
from django.db import connection

from accounts.models import User
from accounts.permissions import Role
from benchmarks.make_case import make_case
from benchmarks.services import free_port
from benchmarks.staff import PASSWORD, QUOTE, Person
from benchmarks.throwaway import salesplan
from bookings.approval import approve
from engine.case_file import parse_case
from engine.solve import solve, warm_up
from planning.cases.building import build_case
from planning.cases.loading import load_case
from planning.models import Plan, Run
from planning.runs.lifecycle import create_run, record_plan, stop_run

SLOW_SECONDS = 0.5
FIRST_PLAN_SECONDS = 15


def busy_day(options: Namespace) -> list[str]:
    """Returns what went wrong."""
    plan, users = _planned_season(options)
    port = free_port()
    with salesplan("serve", "--port", str(port), stdout=subprocess.PIPE) as server:
        if not (server.stdout and server.stdout.readline()):
            return ["The server did not start."]
        run = create_run(plan.season, user=users[0], time_limit=options.seconds + 600)
        results, address = list(plan.results.select_related("request")), f"http://127.0.0.1:{port}"
        people = [Person(user, results[at :: len(users)], run, address, at) for at, user in enumerate(users)]
        for person in people:
            person.sign_in()
        row = Run.objects.filter(pk=run.pk)
        while row.active().exclude(job__step=Run.Step.SEARCHING.label).exists():
            time.sleep(0.5)

        until = time.monotonic() + options.seconds
        with ThreadPoolExecutor(len(people) + 1) as threads:
            days = [threads.submit(person.work, until, options.pause, options.quote_share) for person in people]
            people[0].watch_run(until)
            for day in days:
                day.result()

        stop_run(run)  # which refuses if the run did not last
        while row.active().exists():
            time.sleep(0.5)
    run.refresh_from_db()
    problems = _report(people)
    if (run.state, run.job.attempt) != (Run.State.DONE, 1):
        problems.append(f"The run ended as {run.state}, at try {run.job.attempt}. {run.failure}")
    return problems


def _planned_season(options: Namespace) -> tuple[Plan, list[User]]:
    """Its requests are dealt out among the people, and a third of them are booked."""
    password = make_password(PASSWORD)
    users = [
        User.objects.create(username=f"person-{at}", password=password, role=Role.SALES if at % 10 else Role.MANAGER)
        for at in range(options.people)
    ]
    season = load_case(parse_case(make_case(options.size, True, options.seed)))
    warm_up()
    plan = record_plan(season, solve(build_case(season), time_limit=FIRST_PLAN_SECONDS), user=users[0])
    results = list(plan.results.all())
    for at, user in enumerate(users):
        season.requests.filter(results__in=results[at :: len(users)]).update(owner=user)
    approve(plan, results=results[: len(results) // 3], user=users[0], confirmed=True)
    print(f"{len(users)} people, {len(results)} requests and {plan.placed_ads:,} spots, on {connection.vendor}")
    return plan, users


def _report(people: list[Person]) -> list[str]:
    by_name = defaultdict(list)
    for person in people:
        for name, seconds in person.timings:
            by_name[name].append(seconds)
    pages = [seconds for name, own in by_name.items() if name != QUOTE for seconds in own]
    print(f"{'':<24}{'count':>6}{'median':>9}{'95%':>9}{'slowest':>9}")
    for name, own in [*sorted(by_name.items()), ("all but quotes", pages)]:
        print(f"{name:<24}{len(own):6}{median(own):9.3f}{_percentile_95(own):9.3f}{max(own):9.3f}")
    errors = [error for person in people for error in person.errors]
    lost = [f"Lost or doubled: {comment}" for person in people for comment in person.lost_saves()]
    print(f"{len(errors)} errors, and {len(lost)} of {sum(person.saves for person in people)} saves lost")
    return [*errors, *lost, *["Pages are too slow."] * (_percentile_95(pages) >= SLOW_SECONDS)]


def _percentile_95(seconds: list[float]) -> float:
    return sorted(seconds)[math.ceil(0.95 * len(seconds)) - 1]
