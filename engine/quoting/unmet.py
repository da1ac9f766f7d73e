"""Moved. This path stays until its callers follow."""

from engine.model.appraisal import *  # noqa: F403
