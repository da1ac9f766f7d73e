from tests.site.access import MANAGERS, OWNER, STAFF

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
