"""The pages for a request that fails. They hold on to what was typed."""

import sys

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse
from django.middleware.csrf import REASON_NO_CSRF_COOKIE, REASON_NO_REFERER
from django.shortcuts import render
from django.template.loader import render_to_string

from core.typed import posted_fields


def server_error(request: HttpRequest) -> HttpResponse:
    """It needs no database."""
    is_database = isinstance(sys.exception(), OperationalError | InterfaceError)
    page = render_to_string("500.html", {"is_database": is_database, "typed": posted_fields(request)})
    return HttpResponse(page, status=503 if is_database else 500, headers={"Cache-Control": "no-store"})


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    origin, host = request.headers.get("Origin", ""), request.get_host()
    own = f"{request.scheme}://{host}"
    if request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site"):
        cause = "other_site"
    elif origin in ("", own):
        cause = {REASON_NO_CSRF_COOKIE: "cookie", REASON_NO_REFERER: "origin"}.get(reason, "expired")
    elif origin == "null":
        cause = "origin"
    else:
        cause = "scheme" if origin.partition("://")[2] == host else "host"
    # Offering to send another site's form again would defeat the check.
    context = {"cause": cause, "is_own_form": origin == own, "origin": origin, "own": own}
    return render(request, "403_csrf.html", context, status=403)
