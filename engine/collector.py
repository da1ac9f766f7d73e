"""Moved. This path stays until its callers follow."""

from engine.support.collector import *  # noqa: F403
