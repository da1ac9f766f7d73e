from django.db import transaction

from accounts import audit
from accounts.models import User
from requests_app.models import Request


@transaction.atomic
def release_pins(request: Request, user: User) -> int:
    """Let later runs move the request's pinned spots. Those that have aired stay. Returns how many were released."""
    released, _ = request.pins.filter(slot__aired=False).delete()
    if released:
        audit.record(user, "pins.released", request, count=released)
    return released
