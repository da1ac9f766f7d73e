"""Fills an empty database with a manager, and a season whose search goes on until it is stopped."""

import django
from django.core.management import call_command

from benchmarks.make_case import make_case
from engine.case_file import parse_case

PASSWORD = "correct-horse-9"
CASE = make_case("quarter", full=True)

if __name__ == "__main__":
    django.setup()
    from accounts.models import User
    from accounts.permissions import Role
    from planning.cases.loading import load_case

    call_command("migrate", verbosity=0)
    manager = User.objects.create_user("manager", password=PASSWORD, role=Role.MANAGER)
    load_case(parse_case(CASE), name="Autumn", owner=manager)
