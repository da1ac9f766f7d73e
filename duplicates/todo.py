"""Tells a manager of duplicates on the home page."""

from django.urls import reverse

from accounts.models import User
from accounts.permissions import Permission
from bookings.todo import Item
from duplicates.clashes import clashes, shared_breaks
from duplicates.finding import same_names
from engine.support.wording import counted


def names_to_merge(user: User) -> list[Item]:
    """Of every season, since names are shared."""
    if not user.can(Permission.MANAGE_REQUESTS):
        return []
    if not (pairs := same_names(of_users=user.can(Permission.MANAGE_USERS))):
        return []
    shared = shared_breaks([each for pair in pairs for each in clashes(pair.model, [pair.older.pk, pair.newer.pk])])
    detail = f"Such as {pairs[0].older} and {pairs[0].newer}"
    if shared:
        detail = f"Competitors are booked together in {counted(shared, 'break')}"
    subject = f"{counted(len(pairs), 'name')} in two spellings"
    return [Item("bad" if shared else "warn", "Names", subject, detail, "Review", reverse("duplicates:list"))]
