"""Public: the types of a case."""

from engine.model.case import *  # noqa: F403
