"""The tags of the guard against stale pages. Every template has them without loading them."""

import secrets
from typing import Any

from django import template
from django.template.context import Context

from core.stale import Edit, Shown, seal
from core.typed import ONCE, posted_fields, typed_fields

register = template.Library()


@register.inclusion_tag("partials/guard.html")
def guard(state: Edit | Shown | None = None) -> dict[str, Any]:
    """In place of `csrf_token`: with a form's `Edit`, with what a confirmation shows, or alone."""
    edit = state if isinstance(state, Edit) else None
    seen = state.seen if isinstance(state, Edit) else seal(state) if isinstance(state, dict) else None
    return {"once": secrets.token_urlsafe(12), "seen": seen, "edit": edit}


@register.inclusion_tag("partials/kept.html", takes_context=True)
def kept(context: Context, button: str = "", *, as_new: bool = False) -> dict[str, Any]:
    """On a page that refuses one of this app's own forms: what was typed, and a `button` that sends it again."""
    request = context.get("request")
    if request is None or request.method != "POST" or ONCE not in request.POST:
        return {}
    fields = posted_fields(request) if button else []
    return {
        "typed": [(name.replace("_", " ").capitalize(), text) for name, text in typed_fields(request)],
        "fields": [(name, text) for name, text in fields if name not in ("csrfmiddlewaretoken", ONCE)],
        "once": secrets.token_urlsafe(12) if as_new else request.POST[ONCE],
        "button": button,
    }
