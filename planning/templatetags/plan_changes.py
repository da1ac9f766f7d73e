"""How places and changes are written on the pages that edit and compare plans."""

from django import template
from django.utils.html import format_html

from accounts.models import User
from core import formats
from planning.edits.comparing import NOTICEABLE
from planning.edits.drafts import steps_of
from planning.edits.words import day_in_words, place_in_words
from planning.models import Plan

register = template.Library()
register.filter("day", day_in_words)
register.filter("place", place_in_words)


@register.filter
def money_change(amount: float, currency: str) -> str:
    if abs(amount) < NOTICEABLE:
        return "no change"
    return ("+" if amount > 0 else "") + formats.money(amount, currency)


@register.filter
def cost_change(amount: float, currency: str) -> str:
    """Lower is better. The sign says so as well as the colour."""
    tone = "muted" if abs(amount) < NOTICEABLE else "bad-text" if amount > 0 else "good-text"
    return format_html('<span class="{}">{}</span>', tone, money_change(amount, currency))


@register.simple_tag(takes_context=True)
def turned_to(context: template.RequestContext, pager: str, number: int) -> str:
    """This page's query, with one of its several lists at another page."""
    query = context.request.GET.copy()
    query[pager] = str(number)
    return f"?{query.urlencode()}"


@register.simple_tag
def unsaved_edits(plan: Plan, user: User) -> int:
    return len(steps_of(plan, user))
