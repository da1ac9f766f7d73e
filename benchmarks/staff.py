"""One person of benchmarks.load, and the errands that they run over HTTP."""

import re
import time
from collections.abc import Mapping
from random import Random
from typing import NamedTuple

from django.urls import reverse

from accounts.models import User
from accounts.permissions import Permission
from benchmarks.visitor import Page, Visitor
from planning.models import RequestResult, Run
from requests_app.forms import RequestForm
from requests_app.models import Request

PASSWORD = "only-for-this-benchmark"
QUOTE = "quote"
SAVE_SHARE = 0.2
POLL_SECONDS = 1.0  # as the run's page does


class Timing(NamedTuple):
    name: str
    seconds: float


class Person:
    def __init__(self, user: User, results: list[RequestResult], run: Run, address: str, seed: int) -> None:
        self.user, self._results, self._run = user, results, run
        self._random, self._visitor = Random(seed), Visitor(address)
        self._forms = {
            result.request_id: RequestForm(season=run.season, instance=result.request).initial_as_posted()
            for result in results
        }
        self.timings: list[Timing] = []
        self.errors: list[str] = []
        self._comments: list[str] = []

    def sign_in(self) -> None:
        if self._visitor.sign_in(self.user.username, PASSWORD).path != "/":
            raise SystemExit(f"{self.user} could not sign in.")
        self._visitor.post(reverse("offers:prepare_quotes"))  # as the form does when typing begins

    def work(self, until: float, pause: float, quote_share: float) -> None:
        shares = (quote_share, SAVE_SHARE / 2, SAVE_SHARE / 2, 1 - SAVE_SHARE - quote_share)
        errands = (self._quote, self._change, self._enter, self._browse)
        while (start := time.monotonic() + self._random.uniform(0, 2 * pause)) < until:
            time.sleep(max(start - time.monotonic(), 0))
            self._random.choices(errands, shares)[0](self._random.choice(self._results))

    def watch_run(self, until: float) -> None:
        while time.monotonic() < until:
            self._ask("planning:run", self._run.pk)
            time.sleep(POLL_SECONDS)

    @property
    def saves(self) -> int:
        return len(self._comments)

    def lost_saves(self) -> list[str]:
        """Every save has a comment of its own, which must stand in exactly one version."""
        versions = Request.objects.filter(versions__author=self.user).values_list("versions__terms", flat=True)
        stored = [str(terms) for terms in versions]
        return [comment for comment in self._comments if sum(comment in terms for terms in stored) != 1]

    def _browse(self, result: RequestResult) -> None:
        season, plan = self._run.season_id, result.plan_id
        pages: list[tuple[str, list[int]]] = [
            *((route, [season]) for route in ("season_home", "requests_app:list", "planning:plans")),
            *((route, [season]) for route in ("inventory:grid", "inventory:rate_card", "bookings:bookings")),
            ("requests_app:detail", [result.request_id]),
            ("planning:plan", [plan]),
            ("planning:week", [plan, self._random.randint(1, self._run.season.weeks)]),
            ("planning:result", [result.pk]),
            ("offers:proposal", [result.pk]),
        ]
        if self.user.can(Permission.PLAN):
            pages += [("planning:risk", [plan]), ("bookings:approve", [plan]), ("accounts:audit", [])]
        route, arguments = self._random.choice(pages)
        self._ask(route, *arguments)

    def _change(self, result: RequestResult) -> None:
        self._save(result, "requests_app:edit", result.request_id)

    def _enter(self, result: RequestResult) -> None:
        self._save(result, "requests_app:new", self._run.season_id)

    def _save(self, result: RequestResult, route: str, key: int) -> None:
        hidden = re.findall(r'type="hidden" name="(revision|opening)" value="(.*?)"', self._ask(route, key).text)
        comment = f"Save {self.saves} of {self.user.username}."
        fields = {**self._forms[result.request_id], **dict(hidden), "comments": comment, "action": "submit"}
        self._ask("requests_app:check", fields=self._about(result), expect="warnings")
        self._ask(route, key, fields=fields, expect=comment)
        self._comments.append(comment)

    def _quote(self, result: RequestResult) -> None:
        self._ask("offers:quote", fields=self._about(result), expect="Safe audience by service level")

    def _about(self, result: RequestResult) -> dict[str, object]:
        return {**self._forms[result.request_id], "request": result.request_id}

    def _ask(self, route: str, *arguments: int, fields: Mapping[str, object] | None = None, expect: str = "") -> Page:
        """A save is timed with the page that it leads to."""
        path, started = reverse(route, args=arguments), time.perf_counter()
        try:
            page = self._visitor.get(path) if fields is None else self._visitor.post(path, fields)
        except OSError as error:
            page = Page(0, path, str(error))
        name = route.rpartition(":")[2]
        is_save = fields is not None and name in ("edit", "new")
        self.timings.append(Timing(f"save {name}" if is_save else name, time.perf_counter() - started))
        if page.status != 200 or expect not in page.text or (page.path != path) != is_save:
            self.errors.append(f"{path} gave {self.user} status {page.status} at {page.path}: {page.text[:80]!r}")
        return page
