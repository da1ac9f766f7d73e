import os
import sys

from django.apps import AppConfig


class FaultsConfig(AppConfig):
    name = "tests.faults"

    def ready(self):
        from jobs import timing
        from jobs.runner import Pool

        if not os.environ.get("REAL_TIMING"):
            timing.HEARTBEAT_SECONDS, timing.DEAD_AFTER_SECONDS, timing.ROUND_SECONDS = 0.5, 6.0, 0.5
        Pool.warm_up = lambda pool: None  # processes that no job of the test needs would only slow it down
        if os.environ.get("LEAK") and sys.argv[1] == "runs":
            from tests.faults import leaky_search

            leaky_search.install()
