import os
import sys
from contextlib import nullcontext

from django.apps import AppConfig


class FaultsConfig(AppConfig):
    name = "tests.faults"

    def ready(self):
        from planning.runs import search_process, timing
        from salesplan_site import processes, serving

        serving.warming_engine = nullcontext  # it is compiled already
        if not os.environ.get("REAL_TIMING"):
            timing.HEARTBEAT_SECONDS, timing.DEAD_AFTER_SECONDS, timing.ROUND_SECONDS = 0.5, 6.0, 0.5
        if os.environ.get("SPAWN"):
            processes.START_METHOD = "spawn"
        if os.environ.get("LEAK"):
            search_process.COMMAND = [sys.executable, "-m", "tests.faults.leaky_search_main"]
