"""Moved. This path stays until its callers follow."""

from engine.analysis.snapshot import *  # noqa: F403
