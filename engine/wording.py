"""Moved. This path stays until its callers follow."""

from engine.support.wording import *  # noqa: F403
