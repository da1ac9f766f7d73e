"""A saved plan, back in the engine's terms."""

from engine import plan as engine
from engine.case import Place, Spot
from planning.models import Plan, PlannedSpot


def to_engine_plan(plan: Plan) -> engine.Plan:
    rows = PlannedSpot.objects.filter(result__plan=plan).order_by("pk")
    spots = tuple(
        Spot(key, Place(show, week, day, number), seconds, make_good)
        for key, show, week, day, number, seconds, make_good in rows.values_list(
            "result__key", "slot__show", "slot__week", "slot__day", "slot__number", "seconds", "make_good"
        )
    )
    return engine.Plan(spots=spots, cost=plan.cost, bound=plan.bound)
