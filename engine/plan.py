"""Public: a plan, and what a search reports."""

from engine.model.plan import *  # noqa: F403
