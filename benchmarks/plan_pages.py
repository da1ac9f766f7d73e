"""Times a large season's whole life: a run, edits, a re-plan, booking and delivery, with every page on the way.

    python -m benchmarks.plan_pages [--size network] [--time-limit 30] [--visits 5] [--embedded]

It starts its own PostgreSQL, Redis and worker on loopback. It fails if a page takes a second or more, or if starting
a run or saving its plan takes 15 s or more.
"""

import argparse

from benchmarks.make_case import SIZES
from benchmarks.throwaway import throwaway_install


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--size", choices=SIZES, default="network")
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--visits", type=int, default=5, help="of each page")
    parser.add_argument("--embedded", action="store_true", help="on SQLite, with no worker")
    options = parser.parse_args()
    with throwaway_install(embedded=options.embedded):
        from benchmarks.season_life import SeasonLife  # its models need Django to be set up

        slow = SeasonLife(options.size, time_limit=options.time_limit, visits=options.visits).live()
    if slow:
        raise SystemExit(f"Too slow: {', '.join(slow)}")


if __name__ == "__main__":
    main()
