from django.db import transaction
from django.db.models import QuerySet

from accounts import audit
from accounts.models import User
from planning.booking.holdings import lock_spots
from planning.models import Pin
from requests_app.models import Request


def loose_pins(request: Request) -> QuerySet[Pin]:
    return request.pins.filter(booking=None, slot__aired=False)


@transaction.atomic
def release_pins(request: Request, user: User) -> int:
    """Let later runs move the request's pinned spots. Booked and aired ones stay. Returns how many were released."""
    lock_spots(request.season)
    released, _ = loose_pins(request).delete()
    if released:
        audit.record(user, "pins.released", request, count=released)
    return released
