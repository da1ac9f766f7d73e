"""What every response tells browsers and caches, and what a request's headers say."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase
from django.utils.cache import patch_vary_headers

Handler = Callable[[HttpRequest], HttpResponseBase]

POLICY = "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'; object-src 'none'"


def protective_headers(get_response: Handler) -> Handler:
    """The first middleware, so that it also sees redirects, static files and errors."""

    def respond(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        # Django's own debugging pages are made of inline scripts and styles.
        if not (settings.DEBUG and response.status_code in (404, 500)):
            response["Content-Security-Policy"] = POLICY
        # Not no-store, under which the Back button loses what scripts have added to a form.
        response.setdefault("Cache-Control", "private, no-cache")
        # Or Back could show a cached fragment as the page. Static files are the same for everyone.
        if not request.path.startswith(settings.STATIC_URL):
            patch_vary_headers(response, ["HX-Request"])
        return response

    return respond


def is_htmx(request: HttpRequest) -> bool:
    return request.headers.get("HX-Request") == "true"
