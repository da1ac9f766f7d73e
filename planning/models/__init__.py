from planning.models.bookings import Booking, DisplacedSpot, Pin, SeasonDelivery
from planning.models.plans import Plan, PlannedBreak, PlannedSpot, PlanSnapshot, RequestResult
from planning.models.rates import ClientRates, SeasonRates
from planning.models.runs import Checkpoint, FrozenCase, Run

__all__ = [
    "Booking",
    "Checkpoint",
    "ClientRates",
    "DisplacedSpot",
    "FrozenCase",
    "Pin",
    "Plan",
    "PlanSnapshot",
    "PlannedBreak",
    "PlannedSpot",
    "RequestResult",
    "Run",
    "SeasonDelivery",
    "SeasonRates",
]
