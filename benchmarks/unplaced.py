"""Times the explanation of unplaced ads as an oversold case grows: python -m benchmarks.unplaced"""

import argparse
import random
import time

from engine.analysis.reasons.unplaced import explain_unplaced
from engine.case import Break, Case, Estimate, Place, Rates, Request
from engine.solve import solve

RATES = Rates(audience_short=1, audience_over=1, week_short=1, week_over=1, show_short=1, show_over=1)
WEEKS = 52


def oversold(requests: int, shows: int) -> Case:
    """Daily shows with one break each, and requests of 13 weeks that together order twice what there is."""
    rng = random.Random(0)
    places = [
        Place(f"Show {s}", week, day, 1) for s in range(shows) for week in range(1, WEEKS + 1) for day in range(1, 8)
    ]
    breaks = tuple(Break(place=place, seconds=120, audience={"All": Estimate(1000, 100)}) for place in places)

    def request(number: int) -> Request:
        first, ads = rng.randint(1, WEEKS - 12), {30: max(8 * len(breaks) // requests, 2)}
        weeks, category = frozenset(range(first, first + 13)), f"Category {rng.randrange(100)}"
        return Request(id=f"R{number}", demographic="All", ads=ads, weeks=weeks, category=category)

    return Case(penalties=RATES, breaks=breaks, requests=tuple(map(request, range(requests))))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--requests", type=int, nargs="+", default=[1_250, 2_500, 5_000, 10_000])
    parser.add_argument("--shows", type=int, default=15, help="of 364 breaks each (default: 15)")
    options = parser.parse_args()
    print("| requests | breaks | with ads left out | CPU seconds | ms for each |\n|--:|--:|--:|--:|--:|")
    for requests in options.requests:
        case = oversold(requests, options.shows)
        spots = solve(case, threads=1, time_limit=0.01).plan.spots  # the first plan is full enough
        names, start = {request.id: request.id for request in case.requests}, time.process_time()
        reasons = [ads.reason(names) for ads in explain_unplaced(case, spots)]
        seconds = time.process_time() - start
        each = 1000 * seconds / max(len(reasons), 1)
        print(f"| {requests:,} | {len(case.breaks):,} | {len(reasons):,} | {seconds:.2f} | {each:.2f} |", flush=True)


if __name__ == "__main__":
    main()
