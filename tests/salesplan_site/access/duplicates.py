from requests_app.models import Agency
from tests.salesplan_site.access import MANAGERS, STAFF, Visit

ACCESS = {"requests_app:look_up_name": STAFF, "duplicates:list": MANAGERS, "duplicates:merge": MANAGERS}
POST_ACCESS = {}


def ids(known):
    one, other = (Agency.objects.create(name=name).pk for name in ("TWICE", "Twice"))
    return {"duplicates": {"kind": "agencies", "one": one, "other": other}}


def variants(known):
    yield Visit("duplicates:merge", query=known["duplicates"])
