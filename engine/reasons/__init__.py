"""Why a plan misses each of a request's goals. `explain.missed_goals` is the way in."""
