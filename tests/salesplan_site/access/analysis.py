from planning.models import PlannedSpot
from tests.salesplan_site.access import MANAGERS

ACCESS = {"planning:risk": MANAGERS, "planning:plan_break": MANAGERS}
POST_ACCESS = {}


def ids(known):
    return {"planned_break_id": PlannedSpot.objects.filter(result=known["result_id"]).first().slot_id}
