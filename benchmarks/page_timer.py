"""Prints how long steps and pages take. CPU time is this process's alone, without the database server's."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from statistics import median

from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from accounts.models import User

SLOW_SECONDS = 1.0
SLOW_RUN_STEP_SECONDS = 15.0


@contextmanager
def timed(step: str) -> Iterator[None]:
    started, cpu = time.perf_counter(), time.process_time()
    yield
    print(f"{step:<36}{time.perf_counter() - started:7.2f} s{time.process_time() - cpu:7.2f} s CPU", flush=True)


class PageTimer:
    def __init__(self, user: User, visits: int) -> None:
        self._client = Client(headers={"host": "localhost"})
        self._client.force_login(user)
        self._visits = visits
        self.slow: list[str] = []

    @contextmanager
    def run_step(self, step: str) -> Iterator[None]:
        started = time.perf_counter()
        with timed(step):
            yield
        if time.perf_counter() - started >= SLOW_RUN_STEP_SECONDS:
            self.slow.append(step)

    def post(self, route: str, *args: int) -> None:
        response = self._client.post(reverse(route, args=args))
        if response.status_code >= 400:
            raise SystemExit(f"{route} answered {response.status_code}")

    def visit(self, route: str, *args: int, download: bool = False, **query: object) -> None:
        """The median of the visits, and the first, which finds no cache. A download may take its time."""
        name = " ".join([route.rpartition(":")[2], *query])
        seconds, cpu = [], []
        for _ in range(self._visits):
            with CaptureQueriesContext(connection) as queries:
                started = time.perf_counter(), time.process_time()
                response = self._client.get(reverse(route, args=args, query=query))
                kilobytes = len(response.getvalue()) / 1000
                seconds.append(time.perf_counter() - started[0])
                cpu.append(time.process_time() - started[1])
            if response.status_code != 200:
                raise SystemExit(f"{name} answered {response.status_code}")
        print(
            f"  {name:<34}{median(seconds):7.2f} s{median(cpu):7.2f} s CPU{seconds[0]:7.2f} s at first"
            f"{len(queries):4} queries{kilobytes:9,.0f} kB",
            flush=True,
        )
        if median(seconds) >= SLOW_SECONDS and not download:
            self.slow.append(name)
