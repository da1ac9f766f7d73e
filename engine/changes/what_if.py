"""Moved. This path stays until its callers follow."""

from engine.analysis.what_if import *  # noqa: F403
