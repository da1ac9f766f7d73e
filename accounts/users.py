"""Adding people and changing what they may do."""

from django.db import transaction

from accounts.audit import differences, record
from accounts.models import User
from accounts.throttle import PASSWORDS

EDITED_FIELDS = ("username", "first_name", "last_name", "email", "role", "is_active", "deactivations")


def _describe(person: User) -> dict[str, str]:
    return {
        "Username": person.username,
        "Name": person.get_full_name(),
        "Email": person.email,
        "Role": person.get_role_display(),
        "May sign in": "yes" if person.is_active else "no",
    }


@transaction.atomic
def save_user(person: User, *, user: User | None, password: str = "") -> User:
    """Add or change `person`. A blank password leaves theirs as it is."""
    before = User.objects.filter(pk=person.pk).first()
    if before is None:
        person.set_password(password)
        person.save()
        record(user, "user.added", person, changes={"Role": (None, person.get_role_display())})
        return person
    person.deactivations = before.deactivations + (before.is_active and not person.is_active)
    person.save(update_fields=EDITED_FIELDS)
    if changes := differences(_describe(before), _describe(person)):
        record(user, "user.changed", person, changes=changes)
    if password:
        set_password(person, password, user=user)
    return person


@transaction.atomic
def set_password(person: User, password: str, *, user: User | None, action: str = "password.changed") -> None:
    person.set_password(password)
    person.save(update_fields=["password"])
    record(user, action, person)
    PASSWORDS.forget(person.username)


@transaction.atomic
def unlock_user(person: User, *, user: User) -> None:
    if PASSWORDS.name_locked_until(person.username):
        record(user, "user.unlocked", person)
    PASSWORDS.forget(person.username)


@transaction.atomic
def unlock_address(address: str, *, user: User) -> None:
    if address in PASSWORDS.locked_addresses():
        record(user, "address.unlocked", user, address=address)
        PASSWORDS.forget_address(address)
