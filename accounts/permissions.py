"""What a person may do. Code asks for a permission by name, and a role is a set of them."""

from enum import StrEnum, auto

from django.db import models


class Permission(StrEnum):
    USE_APP = auto()  # their home page, password and jobs, and reading the inventory
    SELL = auto()  # their own requests, with their quotes, plans, proposals, bookings and delivery
    SEE_ALL_DEALS = auto()  # everybody's requests and results, and the network's own figures
    MANAGE_REQUESTS = auto()  # a request's salesperson and its own rates; renaming and merging clients
    EDIT_INVENTORY = auto()
    MANAGE_AUDIENCES = auto()  # ratings, forecasts and backtests
    PLAN = auto()  # runs, what-ifs, edits and pins
    BOOK = auto()  # approvals, releases, changes, displaced spots and traffic
    MANAGE_DELIVERY = auto()  # make-goods, cash and rehearsals
    SEE_CHANGE_LOG = auto()
    SET_RATES = auto()
    SET_LEGAL_TERMS = auto()
    MANAGE_USERS = auto()


class Role(models.TextChoices):
    SALES = "sales", "Sales"
    MANAGER = "manager", "Manager"
    ADMIN = "admin", "Admin"


ROLE_PERMISSIONS: dict[str, frozenset[Permission]] = {
    Role.SALES: frozenset({Permission.USE_APP, Permission.SELL}),
    Role.MANAGER: frozenset(Permission) - {Permission.SET_RATES, Permission.SET_LEGAL_TERMS, Permission.MANAGE_USERS},
    Role.ADMIN: frozenset(Permission),
}


def least_role(permission: Permission) -> Role:
    """The first role that has it, for telling somebody what they lack."""
    return next(role for role in Role if permission in ROLE_PERMISSIONS[role])
