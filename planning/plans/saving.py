"""From the engine's result to rows: checked first, then written whole or not at all."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any, cast

from django.db import connection, transaction

from core.bulk import insert_rows
from core.errors import Refusal
from engine import case as engine
from engine.analysis.comparison import Differences
from engine.analysis.reasons.unplaced import unplaced_in
from engine.analysis.snapshot import Snapshot
from engine.appraisal import Appraisal, RequestAppraisal
from engine.check import check_and_appraise
from engine.plan import Result
from engine.support.collector import collector_paused
from jobs.attempts import Attempt, Outcome
from planning.models import FrozenCase, Plan, PlannedBreak, PlannedSpot, PlanSnapshot, RequestResult, Run
from planning.models.plans import stored_goals
from planning.plans.copying import copy_breaks, copy_spots
from planning.plans.show_names import snapshot_named_as
from requests_app.models import Request

FAULTS_SHOWN = 3
FROZEN_AFTER = "60s"


def save_plan(run: Run, result: Result) -> Plan:
    """Finish a running run with its plan, unless another try has taken it over."""
    origin = {"run": run, "parent": run.start, "is_what_if": run.is_what_if, "assumptions": run.assumptions}
    checked = CheckedPlan(run.case, run.case.load(), result, **origin)
    with transaction.atomic():
        if connection.vendor == "postgresql":
            # Or a machine that froze here would hold up the next try's save for ever.
            connection.cursor().execute(f"SET LOCAL idle_in_transaction_session_timeout = '{FROZEN_AFTER}'")
        plan = checked.save()
        # Last, so that heartbeats and a cancellation need not wait for the row. If one came first, all is undone.
        Attempt(run.job).finish(Outcome())
        return plan


class CheckedPlan:
    """A plan that has passed its check, priced and ready to write. One that breaks a rule is refused."""

    @collector_paused()
    def __init__(self, frozen: FrozenCase, case: engine.Case, result: Result, **origin: object) -> None:
        faults, appraisal = check_and_appraise(case, result.plan)
        if faults or appraisal is None:
            raise Refusal(f"The plan failed its check and was not saved: {'; '.join(faults[:FAULTS_SHOWN])}")
        self._case, self._spots = case, result.plan.spots
        self._appraisal = appraisal
        self._snapshot = Snapshot.of(case, self._spots)
        self._snapshot_bytes = self._snapshot.to_bytes()
        self.plan = _plan(frozen, case, result, self._appraisal, origin)
        self._results = _results(self.plan, self._snapshot, self._appraisal)
        if parent := self.plan.parent:
            # A case that is not saved yet is the parent's own, with other pins.
            self._differences = Differences(snapshot_named_as(parent, frozen.pk or parent.case_id), self._snapshot)
            self.plan.moved = self._differences.moved

    @collector_paused()
    def save(self) -> Plan:
        """Call it in a transaction."""
        self._save_figures()
        _save_breaks(self.plan, self._case, self._spots)
        _save_spots(self.plan, self._case, self._appraisal, self._results)
        return self.plan

    def save_as_copy_of_parent(self) -> Plan:
        """The same, for a plan that differs from its parent only in where some spots are."""
        plan, parent = self.plan, cast(Plan, self.plan.parent)
        changed = {key for key, count in self._differences.by_request().items() if count}
        self._save_figures()
        copy_breaks(parent, plan)
        copy_spots(parent, plan, except_of=changed)
        _save_spots(plan, self._case, self._appraisal, [result for result in self._results if result.key in changed])
        for place in {place for ad in self._differences[:] for place in (ad.before, ad.after) if place}:
            sold = int(self._snapshot.sold[self._snapshot.slots.positions[place]])
            plan.breaks.filter(**place._asdict()).update(sold_seconds=sold)
        return plan

    def _save_figures(self) -> None:
        if self.plan.case.pk is None:
            self.plan.case.save()
        self.plan.save()
        PlanSnapshot.objects.create(plan=self.plan, data=self._snapshot_bytes)
        RequestResult.objects.bulk_create(self._results, batch_size=500)


def _plan(frozen: FrozenCase, case: engine.Case, result: Result, appraisal: Appraisal, origin: dict[str, Any]) -> Plan:
    # A what-if or an edited version keeps the calendar of the case that it was made from.
    calendar = origin["parent"] if origin.get("is_what_if") or origin.get("edits") else None
    season = frozen.season
    return Plan(
        **origin,
        season=season,
        case=frozen,
        first_monday=calendar.first_monday if calendar else season.first_monday,
        week_count=calendar.week_count if calendar else season.weeks,
        currency=calendar.currency if calendar else season.currency,
        ending=result.ending if result.searched else "no time",
        search_seconds=result.seconds,
        cost=appraisal.cost.total,
        bound=result.plan.bound,
        costs=appraisal.cost._asdict(),
        placed_ads=sum(part.placed_ads for part in appraisal.requests.values()),
        unplaced_ads=appraisal.unplaced_ads,
        unplaced_seconds=appraisal.unplaced_seconds,
        least_unplaced_seconds=result.least_unplaced_seconds,
        sold_seconds=sum(spot.seconds for spot in result.plan.spots),
        capacity_seconds=sum(slot.seconds for slot in case.breaks),
        revenue=appraisal.price,
        premium=appraisal.premium,
        scatter_seconds=appraisal.scatter_seconds,
        scatter_price=appraisal.scatter_price,
        scatter_premium=appraisal.scatter_premium,
    )


def _results(plan: Plan, snapshot: Snapshot, appraisal: Appraisal) -> list[RequestResult]:
    stored = {request.code: request for request in Request.objects.filter(season=plan.season).select_related("client")}
    client_names = {code: request.client.name for code, request in stored.items()}
    unplaced = defaultdict(list)
    for ads in unplaced_in(snapshot):
        reasons = {"reason": ads.reason(), "named_reason": ads.reason(client_names)}
        unplaced[ads.request].append({"seconds": ads.seconds, "count": ads.count, **reasons})
    return [
        _result(plan, stored[key], part, unplaced=unplaced[key], version=plan.case.sources["requests"].get(key, 0))
        for key, part in appraisal.requests.items()
    ]


def _result(plan: Plan, request: Request, part: RequestAppraisal, *, unplaced: object, version: int) -> RequestResult:
    terms = part.request
    return RequestResult(
        plan=plan,
        request=request,
        request_version=version,
        key=terms.id,
        client_name=request.client.name,
        product=request.product,
        demographic=terms.demographic,
        target=terms.target,
        service_level=terms.service_level,
        budget=terms.budget,
        week_basis=terms.week_basis,
        open_weeks=[week for week in range(1, plan.week_count + 1) if terms.runs_in(week)],
        expected_audience=part.expected,
        safe_audience=part.safe,
        chance=part.chance,
        price=part.price,
        cpm=part.cpm,
        premium=part.premium,
        cost=part.cost.total,
        costs=part.cost._asdict(),
        placed_ads=part.placed_ads,
        unplaced_ads=part.unplaced_ads,
        weeks=stored_goals(part.weeks, "week"),
        shows=stored_goals(part.shows, "show"),
        unplaced=unplaced,
    )


def _save_breaks(plan: Plan, case: engine.Case, spots: tuple[engine.Spot, ...]) -> None:
    sold: Counter[engine.Place] = Counter()
    for spot in spots:
        sold[spot.place] += spot.seconds
    times = {name: time.isoformat() for name, time in plan.season.shows.values_list("name", "start_time")}
    insert_rows(
        PlannedBreak,
        ("plan", "show", "week", "day", "number", "time", "seconds", "sold_seconds"),
        ((plan.pk, *slot.place, times.get(slot.place.show), slot.seconds, sold[slot.place]) for slot in case.breaks),
    )


def _save_spots(plan: Plan, case: engine.Case, appraisal: Appraisal, results: list[RequestResult]) -> None:
    breaks = {slot.place: slot for slot in case.breaks}
    break_ids = {row[1:]: row[0] for row in plan.breaks.values_list("pk", "show", "week", "day", "number")}

    def rows() -> Iterator[tuple[object, ...]]:
        for result in results:
            for _, place, seconds, make_good in appraisal.requests[result.key].spots:
                slot, units = breaks[place], seconds / engine.UNIT_SECONDS
                audience = units * slot.audience[result.demographic].mean
                price = 0.0 if make_good else units * slot.price
                yield result.pk, break_ids[place], int(seconds), bool(make_good), audience, price

    insert_rows(PlannedSpot, ("result", "slot", "seconds", "make_good", "audience", "price"), rows())
