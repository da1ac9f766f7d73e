"""Public: what a plan costs and delivers."""

from engine.model.appraisal import *  # noqa: F403
from engine.model.cost_terms import week_weights as week_weights
