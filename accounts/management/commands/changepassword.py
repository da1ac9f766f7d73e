from typing import Any

from django.contrib.auth.management.commands import changepassword
from django.core.management import CommandError

from accounts.audit import record
from accounts.models import User
from accounts.throttle import PASSWORDS


class Command(changepassword.Command):
    help = "Set a person's password, and lift any lock on their username."

    def add_arguments(self, parser: Any) -> None:
        parser.add_argument("username")

    def handle(self, *args: Any, username: str, **options: Any) -> str | None:
        try:
            said = super().handle(username=username, database="default")
        except EOFError:
            raise CommandError("No password was typed.") from None
        record(None, "password.changed", User.objects.get(username=username))
        PASSWORDS.forget(username)
        return said
