import pytest
from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied

from accounts.access import permission_required, posted_by
from accounts.models import User
from accounts.permissions import Permission, Role


def sent_by(user, request):
    request.user = user
    return request


@permission_required(Permission.BOOK)
def view(request, *args, **kwargs):
    return args, kwargs


def test_a_guarded_view_gets_its_arguments(rf):
    assert view(sent_by(User(role=Role.MANAGER), rf.get("/")), 1, pk=2) == ((1,), {"pk": 2})


@pytest.mark.parametrize(
    ("user", "reason"),
    [
        (AnonymousUser(), "Sign in first"),
        (User(role=Role.SALES), "needs the Manager role"),
        (User(role=Role.ADMIN, is_active=False), "needs the Manager role"),
    ],
)
def test_a_guarded_view_refuses_whoever_lacks_its_permission(rf, user, reason):
    with pytest.raises(PermissionDenied, match=reason):
        view(sent_by(user, rf.get("/")))


def test_a_page_that_anyone_reads_takes_a_permission_to_post_to(rf):
    sales, manager = User(role=Role.SALES), User(role=Role.MANAGER)
    assert posted_by(sent_by(sales, rf.get("/")), Permission.BOOK) is None
    assert posted_by(sent_by(manager, rf.post("/", {"price": "5"})), Permission.BOOK).dict() == {"price": "5"}
    with pytest.raises(PermissionDenied, match="needs the Manager role"):
        posted_by(sent_by(sales, rf.post("/")), Permission.BOOK)
