from collections.abc import Callable
from typing import Any

from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest
from django.shortcuts import render
from django_htmx.http import HttpResponseClientRedirect

from core.typed import ONCE


class SignInRequiredMiddleware(LoginRequiredMiddleware):
    """Sends strangers to sign in. A live part of a page takes the whole page there, not just its own box."""

    def handle_no_permission(self, request: HttpRequest, view_func: Callable[..., Any]) -> Any:
        htmx = getattr(request, "htmx", None)
        if htmx:
            return HttpResponseClientRedirect(redirect_to_login(htmx.current_url_abs_path or "/").url)
        if ONCE in request.POST:  # a form of this app, whose typing a redirect would lose
            return render(request, "signed_out.html", status=403)
        return super().handle_no_permission(request, view_func)
