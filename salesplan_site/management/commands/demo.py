import secrets
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError

from accounts.models import User
from core.errors import Refusal
from salesplan_site import serving
from salesplan_site.demo import install
from salesplan_site.environment import DEMO_PASSWORD_FILE, store_secret, stored_secret


class Command(BaseCommand):
    help = "Serve a demo with invented data on 127.0.0.1. It needs no service, and a second start keeps the data."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=serving.port_number, default=8000, help="(default: %(default)s)")
        # salesplan_site.cli reads this one, because the settings need it.
        parser.add_argument("--data-dir", metavar="DIR", help=f"where the data is kept (default: {settings.DATA_DIR})")
        parser.add_argument("--password", help="for the three sign-ins (default: one made for this install)")

    def handle(self, *, port: int, password: str | None, **options: Any) -> None:
        if password is not None and (not password or password != password.strip()):
            raise CommandError("--password cannot be empty, or start or end with a space.")
        serving.stop_on_sigterm()
        with serving.reserve("127.0.0.1", port) as listener:
            serving.migrate()
            password = self.settle_password(password)
            if not User.objects.exists():
                self.report("Making up seasons, clients and ratings…")
                install.load_data()
            install.set_passwords(password)
            for season in install.unplanned_seasons():
                self.report(f"Adding a plan for {season}…")
                try:
                    install.plan(season)
                except Refusal as error:
                    self.stderr.write(f"{season} has no plan: {error}")
            install.start_delivery()
            sign_ins = "\n".join(f"  {username:<9} {password}" for username in install.SIGN_INS)
            greeting = (
                f"\nThe Salesplan demo is at {serving.address_of(listener)}\n\n  username  password\n{sign_ins}\n\n"
                f"Its data is invented, and is kept in {settings.DATA_DIR}. Ctrl-C stops it."
            )
            serving.serve(listener, greeting)

    def settle_password(self, chosen: str | None) -> str:
        path = settings.DATA_DIR / DEMO_PASSWORD_FILE
        if User.objects.exists() and not path.exists():
            raise CommandError(f"{settings.DATA_DIR} holds data that is not a demo's. Choose another --data-dir.")
        if chosen:
            store_secret(path, chosen)
        return stored_secret(path, "-".join(secrets.token_hex(2) for _ in range(3)))

    def report(self, step: str) -> None:
        self.stdout.write(step)
        self.stdout.flush()
