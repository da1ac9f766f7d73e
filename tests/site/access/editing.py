from tests.site.access import MANAGERS

ROUTES = ("replan", "what_if", "compare", "draft", "undo_edit", "discard_edits", "save_edits")
SPOT_ROUTES = ("edit_spots", "pin_spots", "spot_places", "move_spot")
ACCESS = {f"planning:{name}": MANAGERS for name in (*ROUTES, *SPOT_ROUTES)}
POST_ACCESS = {}


def ids(known):
    return {"position": 0}
