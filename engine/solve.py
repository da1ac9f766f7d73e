"""Public: the search for a plan."""

from engine.search.solve import *  # noqa: F403
