from planning.models.plans import Pin, Plan, PlannedBreak, PlannedSpot, RequestResult
from planning.models.runs import FrozenCase, Run
from planning.models.terms import ClientRates, LegalTerms, SeasonRates

__all__ = [
    "ClientRates",
    "FrozenCase",
    "LegalTerms",
    "Pin",
    "Plan",
    "PlannedBreak",
    "PlannedSpot",
    "RequestResult",
    "Run",
    "SeasonRates",
]
