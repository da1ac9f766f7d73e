"""Public: checking a plan against the hard rules."""

from engine.model.check import *  # noqa: F403
