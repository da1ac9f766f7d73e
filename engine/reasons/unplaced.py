"""Moved. This path stays until its callers follow."""

from engine.analysis.reasons.unplaced import *  # noqa: F403
