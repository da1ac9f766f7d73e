"""What a quote says. It stands apart from the search, so that a process can read one without loading the solvers."""

from dataclasses import dataclass

from engine.appraisal import RequestAppraisal
from engine.quoting.unmet import UnmetGoal


@dataclass(frozen=True, slots=True, kw_only=True)
class Quote:
    outcome: RequestAppraisal
    unmet: tuple[UnmetGoal, ...]
