"""What somebody typed into a form that could not be saved, for the page that says why."""

from contextlib import suppress

from django.core.exceptions import BadRequest, SuspiciousOperation
from django.http import HttpRequest, UnreadablePostError
from django.http.multipartparser import MultiPartParserError

from core.stale import SEEN, unseal

ONCE = "once"
_TOKENS = ("csrfmiddlewaretoken", ONCE, SEEN)


def posted_fields(request: HttpRequest) -> list[tuple[str, str]]:
    """All of them, if a page can send them again whole. Files and passwords are never sent back."""
    with suppress(BadRequest, SuspiciousOperation, MultiPartParserError, UnreadablePostError):
        fields = [(name, text) for name, texts in request.POST.lists() for text in texts]
        if not request.FILES and not any("password" in name and text for name, text in fields):
            return fields
    return []


def typed_fields(request: HttpRequest) -> list[tuple[str, str]]:
    """Those that say something other than what the form showed, without tokens and passwords."""
    shown = unseal(request.POST.get(SEEN, ""))
    return [
        (name, text)
        for name, texts in sorted(request.POST.lists())
        for text in texts
        if name not in _TOKENS and "password" not in name and text.strip() and text not in shown.get(name, ())
    ]
