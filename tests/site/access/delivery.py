from tests.site.access import MANAGERS, OWNER, STAFF

ACCESS = {
    "planning:delivery": STAFF,
    "planning:rehearse": MANAGERS,
    "planning:request_delivery": OWNER,
    "planning:find_make_goods": MANAGERS,
    "planning:choose_remedy": MANAGERS,
}
POST_ACCESS = {}


def ids(known):
    return {}
