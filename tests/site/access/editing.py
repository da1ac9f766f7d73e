from tests.site.access import MANAGERS

ROUTES = ("replan", "what_if", "compare")
ACCESS = {f"planning:{name}": MANAGERS for name in ROUTES}
POST_ACCESS = {}


def ids(known):
    return {}
