"""The stages that benchmarks.plan_pages takes a season through, and the pages that it visits at each."""

import time
from datetime import timedelta

import numpy as np
from django.db import connection
from django.db.models import F

from accounts.models import User
from accounts.permissions import Role
from benchmarks.make_case import make_case
from benchmarks.page_timer import PageTimer, timed
from bookings.approval import approve
from delivery.pacing import pacings
from engine.analysis.what_if import WhatIf
from engine.case_file import parse_case
from inventory.models import Season
from inventory.shows import delete_show
from planning.cases.loading import load_case
from planning.edits import drafts
from planning.edits.versions import save_version
from planning.edits.what_ifs import start_what_if
from planning.models import Booking, Plan, RequestResult, Run
from planning.runs.lifecycle import start_run
from requests_app.services import withdraw_request


class SeasonLife:
    def __init__(self, size: str, *, time_limit: float, visits: int) -> None:
        self.manager = User.objects.create_user("manager", role=Role.MANAGER)
        self.time_limit, self.pages = time_limit, PageTimer(self.manager, visits)
        self.visit = self.pages.visit
        content = make_case(size, full=True)
        with timed("load the case"):
            self.season = load_case(parse_case(content))

    def live(self) -> list[str]:
        """Returns the pages and steps that were slow."""
        with self.pages.run_step("start a run"):
            run = start_run(self.season, user=self.manager, time_limit=self.time_limit)
        plan = self._outcome(run)
        print(f"{plan.placed_ads:,} ads placed, on {connection.vendor}")
        self.understand(plan)
        self.try_what_if(plan)
        plan = self.edit(plan)
        self.book(plan)
        self.displace(plan)
        self.deliver(plan)
        return self.pages.slow

    def understand(self, plan: Plan) -> None:
        self.visit("planning:plans", self.season.pk)
        self.visit("planning:run", self.season.runs.get().pk)
        for route in ("plan", "risk", "unplaced"):
            self.visit(f"planning:{route}", plan.pk)
        self.visit("planning:result", _largest(plan).pk)
        self.visit("offers:proposal", _largest(plan).pk)
        self.visit("planning:week", plan.pk, 2)
        self.visit("planning:plan_break", plan.pk, plan.breaks.latest("sold_seconds").pk)
        self.visit("planning:plan_csv", plan.pk, download=True)

    def try_what_if(self, plan: Plan) -> None:
        """Planned afresh, so that the comparison has the most to tell."""
        self.visit("planning:replan", plan.pk)
        self.visit("planning:what_if", plan.pk)
        what_if = WhatIf(audience_drops={plan.breaks.latest("sold_seconds").show: 0.2})
        with self.pages.run_step("start a what-if"):
            run = start_what_if(plan, what_if, user=self.manager, time_limit=self.time_limit, afresh=True)
        self.visit("planning:compare", self._outcome(run).pk)

    def edit(self, plan: Plan) -> Plan:
        result = _largest(plan)
        bench = drafts.open_draft_plan(result, self.manager)
        anywhere = np.ones(len(bench.snapshot.breaks), dtype=np.bool_)
        offers = (
            offer for spot in bench.spots_of(result.key) for offer in bench.alternatives.moves(spot, anywhere)[:1]
        )
        spot, to, _ = next(offers).move
        at = int(bench.snapshot.spots["at"][spot])
        self.visit("planning:spot_places", result.pk, at)
        self.visit("planning:spot_places", result.pk, at, by="swap")
        self.visit("planning:move_spot", result.pk, at, to=to)
        with timed("move a spot"):
            drafts.move_spot(result, at, to, user=self.manager)
        with timed("pin a whole request"):
            drafts.set_pins(result, None, pinned=True, user=self.manager)
        self.visit("planning:edit_spots", result.pk)
        self.visit("planning:draft", plan.pk)
        with timed("save the edited version"):
            return save_version(plan, user=self.manager)

    def book(self, plan: Plan) -> None:
        self.visit("bookings:approve", plan.pk)
        self.visit("bookings:send_back", _largest(plan).request_id)
        with timed("book the whole plan"):
            approve(plan, user=self.manager, confirmed=True)
        for route in ("planning:plan", "bookings:approve", "planning:replan"):
            self.visit(route, plan.pk)
        for route in ("bookings:bookings", "bookings:traffic", "season_home", "requests_app:list"):
            self.visit(route, self.season.pk)
        for route in ("bookings:booked_spots", "requests_app:detail"):
            self.visit(route, _largest(plan).request_id)
        self.visit("planning:edit_spots", _largest(plan).pk)
        withdrawn = plan.results.order_by("-placed_ads", "key")[1].request
        withdraw_request(withdrawn, user=self.manager)
        self.visit("bookings:booking_change", withdrawn.pk)

    def deliver(self, plan: Plan) -> None:
        """Half the season has aired, and the largest deal is far short of its guarantee."""
        self.season.first_monday -= timedelta(weeks=self.season.weeks // 2 + 1)
        Season.objects.filter(pk=self.season.pk).update(first_monday=self.season.first_monday)
        short = plan.results.exclude(target=None).latest("placed_ads", "key").request_id
        Booking.objects.filter(request=short).update(guarantee=F("guarantee") * 1.2)
        with timed("air half the season"):
            pacings(self.season)
        self.visit("delivery:delivery", self.season.pk)
        self.visit("season_home", self.season.pk)
        with timed("find make-goods"):
            self.pages.post("delivery:find_make_goods", short)
        self.visit("delivery:request_delivery", short)
        self.visit("planning:edit_spots", _largest(plan).pk)

    def displace(self, plan: Plan) -> None:
        with timed("cancel a booked show"):
            delete_show(self.season.shows.latest("pk"), user=self.manager)
        self.visit("bookings:displaced", self.season.pk)
        self.visit("season_home", self.season.pk)
        self.visit("delivery:delivery", self.season.pk)
        with self.pages.run_step("start a re-plan, all booked"):
            run = start_run(self.season, user=self.manager, time_limit=self.time_limit, start=plan)
        self.visit("planning:compare", self._outcome(run).pk)

    def _outcome(self, run: Run) -> Plan:
        row = Run.objects.filter(pk=run.pk)
        while row.active().exclude(job__step=Run.Step.SAVING.label).exists():
            time.sleep(0.2)
        with self.pages.run_step("check and save its plan"):
            while row.active().exists():
                time.sleep(0.1)
        run = row.get()
        if run.state != Run.State.DONE:
            raise SystemExit(run.failure)
        return run.plan


def _largest(plan: Plan) -> RequestResult:
    return plan.results.latest("placed_ads", "key")
