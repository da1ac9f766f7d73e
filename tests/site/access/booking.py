from tests.site.access import MANAGERS, OWNER, STAFF, Visit

ACCESS = {
    "planning:approve": MANAGERS,
    "planning:send_back": MANAGERS,
    "planning:bookings": STAFF,
    "planning:booked_spots": OWNER,
    "planning:release_booking": MANAGERS,
    "planning:booking_change": MANAGERS,
    "planning:booking_change_spots": MANAGERS,
    "planning:displaced": MANAGERS,
    "planning:traffic": MANAGERS,
}
POST_ACCESS = {}


def ids(known):
    return {}


def variants(known):
    yield Visit("planning:send_back", known["draft"])
    for file_type in ("csv", "xlsx"):
        yield Visit("planning:traffic", query={"format": file_type})
