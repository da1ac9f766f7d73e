from tests.salesplan_site.access import MANAGERS, OWNER, STAFF, Visit

ACCESS = {
    "bookings:approve": MANAGERS,
    "bookings:send_back": MANAGERS,
    "bookings:bookings": STAFF,
    "bookings:booked_spots": OWNER,
    "bookings:release_booking": MANAGERS,
    "bookings:booking_change": MANAGERS,
    "bookings:booking_change_spots": MANAGERS,
    "bookings:displaced": MANAGERS,
    "bookings:traffic": MANAGERS,
}
POST_ACCESS = {}


def ids(known):
    return {}


def variants(known):
    yield Visit("bookings:send_back", known["draft"])
    for file_type in ("csv", "xlsx"):
        yield Visit("bookings:traffic", query={"format": file_type})
