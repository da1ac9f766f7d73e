"""Why a plan or a quote misses a goal or leaves out an ad. Start at `explain.missed_goals` and `unplaced`."""
