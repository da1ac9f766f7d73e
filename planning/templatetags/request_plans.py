"""Lets a request's own page, which may not import this app, list the request's plans."""

from django import template

from accounts.models import User
from planning.availability.pins import loose_pins, pins_in_words
from planning.models import RequestResult
from planning.plans.access import visible_results
from requests_app.models import Request

register = template.Library()

register.filter(pins_in_words)

PLANS_SHOWN = 5


@register.simple_tag
def latest_results(sales_request: Request, user: User) -> list[RequestResult]:
    results = visible_results(user).filter(request=sales_request, plan__is_what_if=False)
    return list(results.select_related("plan").order_by("-plan_id")[:PLANS_SHOWN])


@register.simple_tag
def releasable_pins(sales_request: Request) -> int:
    return loose_pins(sales_request).count()
