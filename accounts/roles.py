"""Every view declares the least role that may use it."""

from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, QueryDict
from django.http.response import HttpResponseBase
from django.urls import resolve

from accounts.models import Role, User

View = TypeVar("View", bound=Callable[..., HttpResponseBase])


def signed_in_user(request: HttpRequest) -> User:
    if not isinstance(request.user, User):
        raise PermissionDenied("Sign in first.")
    return request.user


def _require(request: HttpRequest, role: Role) -> None:
    if not signed_in_user(request).has_role(role):
        raise PermissionDenied(f"This needs the {role.label} role.")


def posted_by(request: HttpRequest, role: Role) -> QueryDict | None:
    """What was posted, if anything, to a page that only `role` may change."""
    if request.method != "POST":
        return None
    _require(request, role)
    return request.POST


@lru_cache(maxsize=1000)  # the top bar asks for each of its links on every page
def role_for(path: str) -> Role:
    """The least role that the view at this path declares."""
    return resolve(path).func.required_role  # type: ignore[attr-defined]


def role_required(role: Role) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            _require(request, role)
            return view(request, *args, **kwargs)

        guarded.required_role = role  # type: ignore[attr-defined]
        return cast(View, guarded)

    return decorate
