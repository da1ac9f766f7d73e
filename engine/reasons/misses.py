"""Moved. This path stays until its callers follow."""

from engine.analysis.reasons.context import *  # noqa: F403
