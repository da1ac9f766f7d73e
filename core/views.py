"""The pages for a request that fails. They hold on to what was typed."""

import sys

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string

from core.typed import posted_fields


def server_error(request: HttpRequest) -> HttpResponse:
    """It needs no database."""
    is_database = isinstance(sys.exception(), OperationalError | InterfaceError)
    page = render_to_string("500.html", {"is_database": is_database, "typed": posted_fields(request)})
    return HttpResponse(page, status=503 if is_database else 500, headers={"Cache-Control": "no-store"})


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    # Offering to send another site's form again would defeat the check.
    is_own_form = request.headers.get("Origin") == f"{request.scheme}://{request.get_host()}"
    return render(request, "403_csrf.html", {"is_own_form": is_own_form}, status=403)
