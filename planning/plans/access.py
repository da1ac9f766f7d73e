"""Who sees which part of a plan. Every page and download starts from these querysets."""

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from accounts.models import User
from accounts.permissions import Permission
from inventory.models import Season
from planning.models import Plan, RequestResult
from requests_app.models import Request


def latest_plan(season: Season) -> Plan | None:
    return Plan.objects.filter(season=season, is_what_if=False).first()


def visible_results(user: User) -> QuerySet[RequestResult]:
    """Managers see every request's share of a plan, and sales staff those of their own requests, what-ifs aside."""
    if user.can(Permission.SEE_ALL_DEALS):
        return RequestResult.objects.all()
    return RequestResult.objects.filter(request__in=Request.objects.visible_to(user), plan__is_what_if=False)


def visible_plans(user: User) -> QuerySet[Plan]:
    if user.can(Permission.SEE_ALL_DEALS):
        return Plan.objects.all()
    return Plan.objects.filter(pk__in=visible_results(user).values("plan"))


def get_plan(user: User, pk: int) -> Plan:
    return get_object_or_404(visible_plans(user).select_related("season", "run__started_by"), pk=pk)


def get_result(user: User, pk: int) -> RequestResult:
    return get_object_or_404(visible_results(user).select_related("plan__season", "request"), pk=pk)
