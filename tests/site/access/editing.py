from tests.site.access import MANAGERS, Visit

ROUTES = ("replan", "what_if", "compare", "draft", "undo_edit", "discard_edits", "save_edits")
SPOT_ROUTES = ("edit_spots", "pin_spots", "spot_places", "move_spot")
ACCESS = {f"planning:{name}": MANAGERS for name in (*ROUTES, *SPOT_ROUTES)}
POST_ACCESS = {}


def ids(known):
    return {"position": 0}


def variants(known):
    yield Visit("planning:spot_places", known["sent_back"])  # a booked spot cannot move
