"""Every view declares the permission that it needs."""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, cast

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, QueryDict
from django.http.response import HttpResponseBase
from django.urls import resolve

from accounts.models import User
from accounts.permissions import Permission, least_role
from core.stale import View


def signed_in_user(request: HttpRequest) -> User:
    if not isinstance(request.user, User):
        raise PermissionDenied("Sign in first.")
    return request.user


def require(request: HttpRequest, permission: Permission) -> None:
    if not signed_in_user(request).can(permission):
        raise PermissionDenied(f"This needs the {least_role(permission).label} role.")


def posted_by(request: HttpRequest, permission: Permission) -> QueryDict | None:
    """What was posted, if anything, to a page that takes this permission to change."""
    if request.method != "POST":
        return None
    require(request, permission)
    return request.POST


@lru_cache(maxsize=1000)  # the top bar asks for each of its links on every page
def permission_for(path: str) -> Permission:
    """The permission that the view at this path declares."""
    return resolve(path).func.required_permission  # type: ignore[attr-defined]


def permission_required(permission: Permission) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            require(request, permission)
            return view(request, *args, **kwargs)

        guarded.required_permission = permission  # type: ignore[attr-defined]
        return cast(View, guarded)

    return decorate
