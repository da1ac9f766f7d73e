from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError
from django.db import connection

from accounts.models import User
from salesplan_site import serving
from salesplan_site.environment import DEMO_PASSWORD_FILE


class Command(BaseCommand):
    help = "Bring the database up to date and serve the app."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: %(default)s)")
        parser.add_argument("--port", type=serving.port_number, default=8000, help="(default: %(default)s)")
        parser.add_argument(
            "--processes",
            type=int,
            default=serving.PROCESSES,
            help="for pages, and without Redis as many for quotes (default here: %(default)s)",
        )
        parser.add_argument(
            "--threads", type=int, default=serving.THREADS, help="of each process for pages (default: %(default)s)"
        )

    def handle(self, *, host: str, port: int, processes: int, threads: int, **options: Any) -> None:
        for flag, count in (("--processes", processes), ("--threads", threads)):
            if count < 1:
                raise CommandError(f"{flag} must be at least 1, not {count}.")
        if connection.vendor == "sqlite" and (settings.DATA_DIR / DEMO_PASSWORD_FILE).exists():
            raise CommandError(
                f"{settings.DATA_DIR} holds a demo, whose three accounts share one password. "
                "Serve it with `salesplan demo --data-dir`, or set SALESPLAN_DATA_DIR to another folder."
            )
        serving.stop_on_sigterm()
        with serving.reserve(host, port) as listener:
            serving.migrate()
            greeting = f"Salesplan is at {serving.address_of(listener)}"
            if not User.objects.exists():
                greeting += "\nNobody can sign in yet. Add an admin with: salesplan add-user NAME --role admin"
            serving.serve(listener, greeting, processes=processes, threads=threads)
