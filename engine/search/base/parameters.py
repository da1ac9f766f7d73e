"""Every tuning constant of the search.

Money is measured in typical steps (`Problem.typical_step`), and time in seconds or units of work.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

Curve = tuple[float, float, float, float]
CURVE_AT = (0.0, 0.6, 0.85, 1.0)


@dataclass(frozen=True)
class Schedule:
    """One annealing run. Each curve gives a value at the points CURVE_AT of the run, and is geometric between them."""

    temperature: Curve
    curvature: Curve  # of a smoothed goal: what a typical move away from it costs, in half temperatures
    week_curvature: Curve
    unplaced: Curve  # the charge for a unit left out


class MoveMix(NamedTuple):
    """A draw from 0 to 255 picks the first kind of target that it is below, or else any break at all."""

    candidate_in_week: int = 90
    candidate: int = 120
    in_week: int = 190
    nearby: int = 225
    in_show: int = 250
    with_shorter: int = 16  # apart from those: tries in 256 that swap with a shorter ad of the same request
    leaving: int = 24  # and up to here, tries that take the ad out, if its request can do without


@dataclass(frozen=True, kw_only=True)
class Parameters:
    # Stages. A share is of the time that is left when the stage begins.
    closed_gap: float = 1e-4
    small_case_gap: float = 1e-5  # up to `exact_pairs`
    placing_share: float = 0.3
    first_relaxation_share: float = 0.35
    rounding_share: float = 0.35
    proof_share: float = 0.4
    long_proof_share: float = 0.9  # on a thread of its own, for a small case or from a warm start
    last_run_after: float = 0.5
    first_plan_draws: int = 4  # for each ad
    first_plan_top_ups: int = 8  # of the deals that still lack audience

    # A deal with an open count has enough ads at hand to fill its target from breaks as small as this quantile.
    small_break: float = 0.1
    spare_ads: int = 16  # and these, of each length
    spares_visited: float = 0.15  # in a round of annealing, for each ad that is placed
    optional_need: float = 1e-3  # what an optional deal lacks is charged at this share of a required one's rate

    # Choosing deals
    whole_within: float = 0.03  # a deal this near to taken or declined in the relaxation counts as that
    dive_share: float = 0.3
    dive_settles: float = 0.25  # the share of the fractional choices that each step of a dive decides
    branching_share: float = 0.6  # of the time for the proof
    rounds_per_node: int = 3
    most_ads_in_leaves: int = 200_000  # each leaf holds a program of its own
    swap_candidates: int = 8  # to add, and to drop
    swap_runs: int = 3  # quick runs for each set of deals that is tried

    # Annealing
    from_scratch: Schedule = Schedule(
        (0.3, 0.03, 0.003, 2e-4), (0.05, 1, 300, 1e8), (1, 30, 1e3, 1e7), (1e3, 1e3, 1e6, 1e8)
    )
    # Its temperatures are multiples of half the gap per ad, which is kept within `refining_from`.
    refining: Schedule = Schedule(
        (1, 1 / 2, 1 / 6, 1 / 50), (3, 50, 1e5, 1e10), (30, 1e3, 1e5, 1e9), (1, 1e6, 1e7, 1e8)
    )
    refining_from: tuple[float, float] = (1e-4, 1e-3)
    # A unit left out costs 1 here, so while it is hot a short ad may oust a long one. That lets breaks be packed anew.
    packing: Schedule = Schedule((0.08, 0.03, 0.015, 0.002), (1e3, 1e4, 1e8, 1e24), (1, 1, 1, 1), (1, 1, 1, 1))
    # For a good plan for profit that leaves out a little too much: hot enough to pack breaks anew, but with its goals.
    repairing: Schedule = Schedule(
        (0.5, 0.1, 0.005, 2e-4), (1e3, 1e4, 1e6, 1e20), (1, 30, 1e3, 1e7), (10, 20, 1e4, 1e8)
    )
    move_mix: MoveMix = field(default_factory=MoveMix)
    quick_run_tries: int = 100  # for each ad, in the shortest run that is of use
    run_growth: int = 2  # each run is this much longer than the last, so that good plans come early
    shortest_refining: float = 0.2
    shortest_search: float = 0.15  # seconds; a run with less says that it had no time to search
    rounds: int = 200  # in a run
    longest_round: float = 0.5
    shortest_round_per_ad: float = 1.5e-6  # setting a round up must stay a small part of it
    dual_gain: float = 0.2  # how far each round moves a goal's dual toward its slope
    priced_cliques: int = 31  # whose duals the annealer looks up
    # From a warm start, runs begin in turn at these shares of a move's cost. A hot one finds moves that pay together.
    warm_start_hottest: tuple[float, ...] = (0.1, 0.3)
    warm_start_coldest: float = 1e-4
    warm_start_last_run_after: float = 0.6

    # The relaxation is good enough to round, and then good enough to leave, when it gains less than these shares.
    gain_before_rounding: float = 3e-3
    gain_after_rounding: float = 2e-5
    first_steps: int = 70  # in a round; they grow as the working set settles
    step_growth: float = 1.12
    most_steps: int = 1000
    pairs_kept_per_ad: float = 2.5
    pairs_added_per_ad: float = 0.5
    pairs_added_besides: int = 0  # shared among the orders. Few orders with open counts need them
    primal_weight: tuple[float, float, float] = (0.5, 0.003, 3.0)  # at first, at least and at most
    rounding_rewards: tuple[float, float] = (0.0007, 0.1)  # for being whole: the first and the last
    rounding_weight: float = 0.07
    rounding_steps: int = 100  # for each reward
    rounding_noise: float = 0.03

    # Integer programs
    tiny_pairs: int = 200  # up to here, the exact solver is usually done before anything else would be
    exact_pairs: int = 3_000  # up to here, it has a chance
    stopgap_pairs: int = 20_000  # up to here, it beats waiting for the compiler
    exact_pairs_per_second: int = 1_000  # with less time than this allows, it would not get past its first step
    short_exact_try: float = 3.0
    longest_in_process: float = 0.7  # MathOpt cannot interrupt SCIP cleanly, so a longer solve gets its own process
    lns_other_pairs: int = 400  # in a neighbourhood, beside those of its first request
    lns_tries: int = 2  # for each request
    lns_least_regret: float = 0.1  # that is worth a solve
    lns_reach: float = 0.03  # the largest reduced cost of a pair that is offered
    lns_staying_reward: float = 0.0005

    # Sharing out lengths. For the three that change at once, shortest first: the most ads gained or lost.
    most_in_a_week: tuple[int, ...] = (2, 1, 1)
    most_in_all_weeks: tuple[int, ...] = (6, 4, 1)  # up to any one
    week_change_cost: float = 0.01  # an ad that changes weeks upsets the request's other goals a little


# Under profit a typical step is the price of a unit. Every run ends sharp, since no viewer may be missing.
FOR_PROFIT = Parameters(
    from_scratch=Schedule((0.1, 0.01, 0.002, 2e-4), (1, 30, 1e4, 1e20), (1, 30, 1e3, 1e7), (1e3, 1e3, 1e6, 1e8)),
    refining=Schedule((1, 1 / 3, 1 / 10, 1 / 50), (3, 50, 1e4, 1e20), (30, 1e3, 1e5, 1e9), (1e3, 1e4, 1e6, 1e8)),
    refining_from=(1e-3, 1e-2),
    pairs_added_besides=1000,
    first_relaxation_share=0.5,
    primal_weight=(0.1, 0.003, 3.0),
)
