from tests.salesplan_site.access import MANAGERS, OWNER, STAFF

ACCESS = {
    "delivery:delivery": STAFF,
    "delivery:update": STAFF,
    "delivery:rehearse": MANAGERS,
    "delivery:request_delivery": OWNER,
    "delivery:find_make_goods": MANAGERS,
    "delivery:choose_remedy": MANAGERS,
}
POST_ACCESS = {}


def ids(known):
    return {}
