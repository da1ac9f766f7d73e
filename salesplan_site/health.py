"""The health check, for monitors. It needs no sign-in, so it tells only what is up."""

from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError, InterfaceError
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from jobs.models import Worker
from jobs.wakeup import broker_answers, uses_workers

OK, DOWN, UNKNOWN, NOT_USED = "ok", "down", "unknown", "not used"


@login_not_required
@require_safe
@never_cache
def health(request: HttpRequest, *, pages_only: bool = False) -> JsonResponse:
    """Pages need only the database, so a load balancer should not take a server out for the other two."""
    try:
        workers = OK if Worker.objects.alive().exists() else DOWN
        parts = {"database": OK}
    except (DatabaseError, InterfaceError):
        workers, parts = UNKNOWN, {"database": DOWN}
    if not pages_only and uses_workers():
        parts |= {"broker": OK if broker_answers() else DOWN, "workers": workers}
    elif not pages_only:
        parts |= {"broker": NOT_USED, "workers": NOT_USED}
    is_well = DOWN not in parts.values()
    return JsonResponse({"status": OK if is_well else DOWN, **parts}, status=200 if is_well else 503)
