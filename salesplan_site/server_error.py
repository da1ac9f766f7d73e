"""The page for a fault of the server. It needs no database, and it holds on to what was typed."""

import sys
from contextlib import suppress

from django.core.exceptions import BadRequest, SuspiciousOperation
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, UnreadablePostError
from django.http.multipartparser import MultiPartParserError
from django.template.loader import render_to_string


def server_error(request: HttpRequest) -> HttpResponse:
    is_database = isinstance(sys.exception(), OperationalError | InterfaceError)
    page = render_to_string("500.html", {"is_database": is_database, "typed": _typed(request)})
    return HttpResponse(page, status=503 if is_database else 500, headers={"Cache-Control": "no-store"})


def _typed(request: HttpRequest) -> list[tuple[str, str]]:
    """The posted fields, if the page can send them again whole. Passwords are never sent back."""
    with suppress(BadRequest, SuspiciousOperation, MultiPartParserError, UnreadablePostError):
        if not request.FILES and not any("password" in name for name in request.POST):
            return [(name, text) for name, texts in request.POST.lists() for text in texts]
    return []
