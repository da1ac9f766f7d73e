"""Simulated annealing, steered by the relaxation's prices and shared among threads.

The annealer does not see the true cost at first, where one move shifts a goal by far more than
the temperature. It sees a blend: a small part of the true cost, and for the rest the relaxation's
prices, which are smooth. The true part grows until it is the whole.
"""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.search.budget import Budget
from engine.search.incumbent import Incumbent
from engine.search.ledger import new_ledger, open_ledger, request_costs
from engine.search.moves import SEAT, SEATING, TRIES_PER_VISIT, Board, seat_ads, sweep
from engine.search.prices import Prices, Shortlist, no_prices, shortlist
from engine.search.problem import Flags, Ints, Problem, Tables

TRIES_PER_WORK = 10e6
VISITS_PER_CALL = 8192
ROUNDS = 200
LONGEST_ROUND = 0.5
MIX = np.array([90, 130, 190, 210, 245, 8], dtype=np.int64)
STATS = []


class Guide(NamedTuple):
    prices: Prices
    listed: Shortlist


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """Temperatures are in money. Each ramp is the true cost's part at the start."""

    hot: float
    cold: float
    count_ramp: float  # week and show goals
    total_ramp: float  # audience and budget
    room_ramp: float  # the breaks' room and competitors
    ramp_end: float = 0.8
    per_unplaced_unit: float = 1e12


class Annealer:
    def __init__(self, incumbent: Incumbent, budget: Budget, pool: Executor, rng: np.random.Generator) -> None:
        self.problem, self.incumbent, self.budget, self.pool, self.rng = incumbent.problem, incumbent, budget, pool, rng
        tables, nothing = self.problem.tables, np.zeros(0, dtype=np.int32)
        self.guide = Guide(no_prices(tables), shortlist(tables, nothing, nothing))
        self._hands: list[_Hand] = []

    def run(self, where: Ints, duration: float, schedule: Schedule, threads: Callable[[], int]) -> Ints:
        """Cool a plan once, offering it on the way. `guide` and the threads may change meanwhile."""
        budget, where = self.budget, where.copy()
        start = offered = budget.now()
        # Setting a round up takes time in proportion to the ads, which must stay a small part of it.
        round_length = max(min(duration / ROUNDS, LONGEST_ROUND), len(where) * 1.5e-6, 0.002)
        while budget.before(start + duration):
            until = min(budget.now() + round_length, start + duration)
            made = self._round(where, schedule, (until - start) / duration, until, threads())
            if budget.now() - offered > 5 * round_length:
                self.incumbent.offer(where, float(request_costs(self.problem, where).sum()))
                offered = budget.now()
                STATS.append(((until - start) / duration, float(request_costs(self.problem, where).sum()), made))
        self.incumbent.offer(where, float(request_costs(self.problem, where).sum()))
        return where

    def _round(self, where: Ints, schedule: Schedule, progress: float, until: float, threads: int) -> int:
        """Deal the requests out to the threads. Costs are per request, so only the breaks need sharing."""
        problem = self.problem
        tables, prices = _blend(problem.tables, self.guide.prices, schedule, progress)
        temperature = schedule.hot * (schedule.cold / schedule.hot) ** progress
        hand_of = self._deal(threads)
        threads = int(hand_of.max()) + 1
        self._hands += [_Hand(problem) for _ in range(threads - len(self._hands))]
        claimed_by = self.rng.integers(threads, size=problem.shelf + 1)
        free = tables.breaks["room"] - np.bincount(where, problem.ads["seconds"], problem.shelf + 1)
        guide, seeds = Guide(prices, self.guide.listed), self.rng.spawn(threads)

        def play(k: int) -> Ints:
            hand = self._hands[k]
            visits = hand.take(tables, where, hand_of == k, claimed_by == k, free)
            hand.play(tables, guide, visits, temperature, self.budget, until, seeds[k])
            return visits

        others = [self.pool.submit(play, k) for k in range(1, threads)]
        for hand, visits in zip(self._hands, [play(0), *(other.result() for other in others)], strict=False):
            where[visits] = hand.board.where[visits]
        return sum(h.made for h in self._hands[:threads]), sum(h.tried for h in self._hands[:threads])

    def _deal(self, threads: int) -> Ints:
        """A thread for each request, at random, with each category kept together so that it can trade breaks."""
        category = self.problem.category
        sizes = np.bincount(category, self.problem.tables.terms["ad_count"])
        order = self.rng.permutation(len(sizes))
        middle = np.empty(len(sizes))
        middle[order] = np.cumsum(sizes[order]) - sizes[order] / 2
        return np.unique((middle * threads / sizes.sum()).astype(np.int64), return_inverse=True)[1][category]


class _Hand:
    """One thread's working memory."""

    def __init__(self, problem: Problem) -> None:
        tables, size = problem.tables, problem.shelf + 1
        shortest = np.sort(tables.ads["seconds"][tables.terms["first_ad"] + tables.terms["ad_count"] - 1])
        most_ads = np.searchsorted(np.cumsum(shortest), tables.breaks["room"].max(), side="right")
        self.problem, self.ledger = problem, new_ledger(tables)
        self.board = Board(
            where=np.zeros(len(problem.ads), dtype=np.int32),
            seating=np.zeros(size, dtype=SEATING),
            seats=np.zeros((size, most_ads), dtype=SEAT),
            wary=np.zeros(len(tables.terms), dtype=np.bool_),
        )

    def take(self, tables: Tables, where: Ints, own: Flags, claimed: Flags, free: Ints) -> Ints:
        """Set up for a round. Returns this thread's ads in order of time, which keeps the moves in cache."""
        board, mine = self.board, own[self.problem.ads["request"]]
        own_bits = np.packbits(own, bitorder="little")
        board.where[:] = where
        board.wary[:] = (tables.clash & ~own_bits).any(axis=1)
        board.seating["own"] = board.seating["others"] = 0
        board.seating["claimed"], board.seating["free"] = claimed, free * claimed
        board.seating[-1] = (1 << 30, 0, 0, True)
        seat_ads(tables, board, own, (tables.clash & own_bits).any(axis=1))
        open_ledger(tables, self.ledger, where)
        visits = np.flatnonzero(mine).astype(np.int32)
        week = tables.breaks["week"][where[visits]].astype(np.uint16)
        return visits[np.argsort(week, kind="stable")]

    def play(
        self,
        tables: Tables,
        guide: Guide,
        visits: Ints,
        temperature: float,
        budget: Budget,
        until: float,
        rng: np.random.Generator,
    ) -> None:
        count, turn = min(VISITS_PER_CALL, 50 * len(visits)), int(rng.integers(len(visits)))
        self.made = self.tried = 0
        while True:
            seed = int(rng.integers(1, 1 << 62))
            self.made += sweep(tables, self.ledger, self.board, *guide, visits, turn, count, temperature, seed, MIX)
            self.tried += count * TRIES_PER_VISIT
            turn += count
            budget.spend(count * TRIES_PER_VISIT / TRIES_PER_WORK)
            if not budget.before(until):
                return


def _blend(tables: Tables, prices: Prices, schedule: Schedule, progress: float) -> tuple[Tables, Prices]:
    """The rates and prices that the annealer sees at this point of the schedule."""
    remaining = max(1 - progress / schedule.ramp_end, 0.0)
    count, total, room = (ramp**remaining for ramp in (schedule.count_ramp, schedule.total_ramp, schedule.room_ramp))
    rates = tables.rates.copy()
    # Weeks weighted by audience or spend move by any amount, as the totals do.
    week = np.where(tables.terms["weighted"], count, count)
    for goal, part in (("week", week), ("show", count), ("audience", total), ("budget", total)):
        rates[f"{goal}_short"] *= part
        rates[f"{goal}_over"] *= part
    request, show = prices.request.copy(), prices.show.copy()
    request["mean"] *= 1 - total
    request["spend"] *= 1 - total
    show["sd"] *= 1 - total
    show["units"] *= 1 - count
    room_prices = prices.room * (1 - room)
    room_prices[-1] = schedule.per_unplaced_unit
    blended = Prices(request, prices.week * (1 - week[:, None]), show, room_prices, prices.rival * np.float32(1 - room))
    return tables._replace(rates=rates), blended


def typical_step(tables: Tables) -> float:
    """About what one misplaced ad costs, which sets the scale of the temperatures."""
    rates, terms = tables.rates, tables.terms
    steps = np.max(
        [
            np.maximum(rates["week_short"], rates["week_over"]) * (tables.week_goal >= 0).any(axis=1),
            np.maximum(rates["show_short"], rates["show_over"]) * (tables.show_goal >= 0).any(axis=1) * 0.75,
            np.maximum(rates["audience_short"], rates["audience_over"])
            * tables.audience["mean"].std(axis=1)[terms["demographic"]],
            np.maximum(rates["budget_short"], rates["budget_over"]) * tables.breaks["price"].std(),
            rates["premium"] * tables.breaks["premium"].std(),
        ],
        axis=0,
    )
    return float(np.median(steps[steps > 0])) if steps.any() else 1.0
