from planning.models.bookings import Booking, DisplacedSpot, Pin
from planning.models.delivery import DeliveryTotal, MakeGoodOffer, SeasonDelivery, Settlement
from planning.models.plans import Plan, PlannedBreak, PlannedSpot, PlanSnapshot, RequestResult
from planning.models.runs import Checkpoint, FrozenCase, Run, Worker
from planning.models.terms import ClientRates, LegalTerms, SeasonRates

__all__ = [
    "Booking",
    "Checkpoint",
    "ClientRates",
    "DeliveryTotal",
    "DisplacedSpot",
    "FrozenCase",
    "LegalTerms",
    "MakeGoodOffer",
    "Pin",
    "Plan",
    "PlanSnapshot",
    "PlannedBreak",
    "PlannedSpot",
    "RequestResult",
    "Run",
    "SeasonDelivery",
    "SeasonRates",
    "Settlement",
    "Worker",
]
