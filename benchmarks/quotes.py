"""Times instant quotes, from the posted form to the rendered panel, on a season that is planned and stored.

Each quote is for one of the season's requests, so all the others hold their spots. It uses a throwaway
SQLite database.
"""

import argparse
import math
import random
import time
from statistics import median

from benchmarks.make_case import SIZES, make_case
from benchmarks.throwaway import throwaway_install


def measure(options: argparse.Namespace) -> None:
    from django.db import connection
    from django.test import Client
    from django.urls import reverse

    from accounts.models import User
    from accounts.permissions import Role
    from engine.case_file import parse_case
    from engine.solve import solve, warm_up
    from planning.cases.building import build_case
    from planning.cases.loading import load_case
    from planning.runs.lifecycle import record_plan
    from requests_app.forms import RequestForm
    from requests_app.models import Request

    manager = User.objects.create_user("manager", role=Role.MANAGER)
    season = load_case(parse_case(make_case(options.size, options.full, options.seed)))
    warm_up()
    plan = record_plan(season, solve(build_case(season), time_limit=options.plan_seconds), user=manager)

    def posted_form(request: Request) -> dict[str, list[str]]:
        return RequestForm(season=season, instance=request).initial_as_posted() | {"request": [str(request.pk)]}

    client = Client(headers={"host": "localhost"})
    client.force_login(manager)
    requests = list(season.requests.with_names())
    client.post(reverse("offers:quote"), posted_form(requests[0]))  # so that a process has loaded the search
    seconds = []
    for request in random.Random(options.seed).sample(requests, min(options.quotes, len(requests))):
        form = posted_form(request)
        started = time.perf_counter()
        panel = client.post(reverse("offers:quote"), form).text
        seconds.append(time.perf_counter() - started)
        if "Safe audience by service level" not in panel:
            raise SystemExit(f"{request.code} got no quote:\n{panel}")
    seconds.sort()
    print(f"{len(seconds)} quotes, {len(requests) - 1} requests and {plan.placed_ads:,} spots ({connection.vendor})")
    percentile = seconds[math.ceil(0.95 * len(seconds)) - 1]
    print(f"median {median(seconds):.2f} s, 95th percentile {percentile:.2f} s, slowest {seconds[-1]:.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--size", choices=SIZES, default="season")
    parser.add_argument("--full", action="store_true")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--quotes", type=int, default=60)
    parser.add_argument("--plan-seconds", type=float, default=20, help="for the plan that fills the season")
    options = parser.parse_args()
    with throwaway_install(embedded=True):
        measure(options)


if __name__ == "__main__":
    main()
