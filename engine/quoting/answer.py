"""Moved. This path stays until its callers follow."""

from engine.quoting.offers import *  # noqa: F403
