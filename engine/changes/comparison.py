"""Moved. This path stays until its callers follow."""

from engine.analysis.comparison import *  # noqa: F403
