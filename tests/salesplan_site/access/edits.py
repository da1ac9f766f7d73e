from planning.models import RequestResult
from planning.plans.snapshots import snapshot_of
from tests.salesplan_site.access import MANAGERS, Visit

ROUTES = ("replan", "what_if", "compare", "draft", "undo_edit", "discard_edits", "carry_over_edits", "save_edits")
SPOT_ROUTES = ("edit_spots", "pin_spots", "spot_places", "move_spot")
ACCESS = {f"planning:{name}": MANAGERS for name in (*ROUTES, *SPOT_ROUTES)}
POST_ACCESS = {}


def ids(known):
    return {"position": 0}


def variants(known):
    """The first request's spots are booked or have aired, so they are offered no other places."""
    result = RequestResult.objects.get(pk=known["sent_back"]["result_id"])
    snapshot = snapshot_of(result.plan)
    [position] = snapshot.spots["at"][snapshot.spots["request"] == snapshot.numbers[result.key]]
    yield Visit("planning:spot_places", known["sent_back"] | {"position": int(position)})
