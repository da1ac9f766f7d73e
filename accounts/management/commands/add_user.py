import sys
from argparse import ArgumentParser
from getpass import getpass
from typing import Any

from django.core.management import BaseCommand, CommandError

from accounts.forms import UserForm
from accounts.permissions import Role
from accounts.users import save_user


class Command(BaseCommand):
    help = "Add a person who can sign in. The password is asked for, or read from standard input if that is piped."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--role", choices=Role.values, default=Role.SALES.value, help="(default: %(default)s)")
        parser.add_argument("--email", default="", help="where a link to reset the password is sent")

    def handle(self, *, username: str, role: str, email: str, **options: Any) -> None:
        form = UserForm({"username": username, "role": role, "email": email, "new_password": _read_password()})
        if not form.is_valid():
            raise CommandError(
                " ".join(f"{field.label}: {' '.join(map(str, field.errors))}" for field in form if field.errors)
            )
        person = save_user(form.instance, user=None, password=form.cleaned_data["new_password"])
        self.stdout.write(f"{person} can now sign in, with the {person.get_role_display()} role.")


def _read_password() -> str:
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    try:
        password, again = getpass(), getpass("Password again: ")
    except EOFError:
        raise CommandError("No password was typed.") from None
    if again != password:
        raise CommandError("The two passwords differ.")
    return password
