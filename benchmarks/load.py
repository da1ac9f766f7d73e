"""Fifty people browse, save requests and ask for quotes on a planned season, while another run is going.

    python -m benchmarks.load [--people 50] [--seconds 120] [--pause 10] [--embedded]

It starts its own PostgreSQL, Redis, worker and server on loopback. It fails on any error or lost save, if the run
does not last and end with a plan, or if pages other than quotes take 500 ms or more at the 95th percentile.
"""

import argparse

from benchmarks.make_case import SIZES
from benchmarks.throwaway import throwaway_install


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--size", choices=SIZES, default="season")
    parser.add_argument("--people", type=int, default=50, help="every tenth is a manager")
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--pause", type=float, default=10, help="mean seconds between a person's errands")
    parser.add_argument("--quote-share", type=float, default=0.1, help="of errands")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--embedded", action="store_true", help="on SQLite, with no worker")
    options = parser.parse_args()
    with throwaway_install(embedded=options.embedded, runs_jobs=False):
        from benchmarks.busy_day import busy_day  # its models need Django to be set up

        if problems := busy_day(options):
            raise SystemExit("\n".join(problems[:20]))


if __name__ == "__main__":
    main()
