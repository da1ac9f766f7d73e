"""Moved. This path stays until its callers follow."""

from engine.model.limits import *  # noqa: F403
