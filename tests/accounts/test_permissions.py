import re

import pytest

from accounts.models import User
from accounts.permissions import Permission, Role, least_role
from tests.support import ROOT

OF_SALES = {"use_app", "sell"}
OF_ADMINS_ALONE = {"set_rates", "set_legal_terms", "manage_users"}


@pytest.mark.parametrize("permission", Permission)
def test_each_role_has_its_permissions_and_no_other(permission):
    least = Role.SALES if permission in OF_SALES else Role.ADMIN if permission in OF_ADMINS_ALONE else Role.MANAGER
    assert least_role(permission) == least
    assert [role for role in Role if User(role=role).can(permission)] == list(Role)[list(Role).index(least) :]
    assert [User(role=role).perms[permission] for role in Role] == [User(role=role).can(permission) for role in Role]


def test_templates_ask_only_for_permissions_that_exist():
    """A template takes a misspelt name for false."""
    pages = "".join(path.read_text() for path in (ROOT / "templates").rglob("*.html"))
    asked = set(re.findall(r"\.perms\.(\w+)", pages))
    assert "book" in asked
    assert asked <= set(Permission)
