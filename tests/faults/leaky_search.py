"""The real search. On a run's first try it leaks, once it has saved a plan, until it meets a limit on memory."""

import resource

import numpy as np
import psutil

import engine.solve
from planning.models import Checkpoint


def install():
    solve = engine.solve.solve

    def solve_with_leak(case, *, resume, should_stop, **options):
        def leak():
            if should_stop() or resume or not Checkpoint.objects.exists():
                return should_stop()
            limit = psutil.Process().memory_info().vms + 1_000_000_000
            resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
            leaked = []
            while True:
                leaked.append(np.empty(300_000_000, dtype=np.uint8))

        return solve(case, resume=resume, should_stop=leak, **options)

    engine.solve.solve = solve_with_leak
