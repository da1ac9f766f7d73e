"""Sets deals' floors, found at the season's bid prices, beside full searches with and without each deal.

Errors are shares of the deal's price. The difference between two plans carries the noise of both searches, so the
difference between their ceilings is shown too. Every search has one thread and a limit on work, so the figures repeat.
"""

import argparse
import random
from dataclasses import replace
from statistics import median

from benchmarks.make_market import SIZES, make_market
from engine.case import Case, Request
from engine.case_file import parse_case
from engine.search.bid_prices import bid_prices
from engine.solve import solve, warm_up
from engine.valuation.floors import Effort, floor


def by_full_searches(case: Case, deal: Request, work_limit: float) -> tuple[float, float]:
    """What serving the whole deal takes from the rest of the season: by the plans, and by the ceilings."""
    others = tuple(request for request in case.requests if request is not deal)
    without = replace(case, requests=others, conflicts=tuple(pair for pair in case.conflicts if deal.id not in pair))
    with_it = replace(case, requests=(*others, replace(deal, optional=False, least_share=1.0)))
    plans = [solve(each, threads=1, work_limit=work_limit).plan for each in (without, with_it)]
    (profit, ceiling), (profit_with, ceiling_with) = ((plan.profit or 0, plan.ceiling or 0) for plan in plans)
    return profit - profit_with + (deal.price or 0), ceiling - ceiling_with + (deal.price or 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--size", choices=SIZES, default="quarter")
    parser.add_argument("--seed", type=int, default=21, help="of the case, and of the draw of deals (default: 21)")
    parser.add_argument("--deals", type=int, default=9, help="(default: 9)")
    parser.add_argument("--work-limit", type=float, default=10, metavar="W", help="for each full search (default: 10)")
    options = parser.parse_args()
    warm_up()
    case = parse_case(make_market(options.size, seed=options.seed))
    prices, errors = bid_prices(case, work_limit=options.work_limit / 2), []
    single = [deal for deal in case.requests if deal.optional and deal.package is None]
    print("| deal | price | break-even | error by plans | error by ceilings |\n|---|--:|--:|--:|--:|")
    for deal in random.Random(options.seed).sample(single, min(options.deals, len(single))):
        found = floor(case, deal.id, prices, Effort(time_limit=None, work_limit=1)).break_even
        errors.append([(found - full) / (deal.price or 1) for full in by_full_searches(case, deal, options.work_limit)])
        print(
            f"| {deal.id} | {deal.price:,.0f} | {found:,.0f} | {errors[-1][0]:+.1%} | {errors[-1][1]:+.1%} |",
            flush=True,
        )
    by_plans, by_ceilings = (median(map(abs, column)) for column in zip(*errors, strict=True))
    print(f"| median size | | | {by_plans:.1%} | {by_ceilings:.1%} |")


if __name__ == "__main__":
    main()
