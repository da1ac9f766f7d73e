"""The `salesplan` command: a few of its commands run without Django, and the rest are management commands."""

import argparse
import os
import sys
from importlib import import_module

from salesplan_site.platforms import why_unsupported

USAGE = """\
usage: salesplan COMMAND [options]

  demo         serve a demo with invented data; needs no service
  serve        serve the app
  worker       do the slow work of a server that has Redis: runs, quotes, imports
  add-user     add a person who can sign in
  solve        plan a case file, without a database
  load-case    make a season from a case file
  dump-case    write a season as a case file
  run          plan a season, as the button does
  read         print a spreadsheet as it is understood, without a database
  import       save a spreadsheet's schedule, rates, audiences, ratings or requests
  forecast     estimate audiences from a ratings history, without a database
  backup       write everything that is stored to one file
  restore      fill an empty database from a backup
  prune-runs   delete old runs that were never approved

`salesplan COMMAND --help` describes one. Django's commands work too: `salesplan help` lists them."""
# Any of these may be the first thing run on a new install.
FIRST_COMMANDS = ("add_user", "createsuperuser", "load_case", "dump_case", "run", "import", "prune_runs")
WITHOUT_DJANGO = ("solve", "read", "forecast")


def main(argv: list[str] | None = None) -> int:
    command, *arguments = (sys.argv[1:] if argv is None else argv) or ["--help"]
    if command in ("-h", "--help"):
        print(USAGE)
        return 0
    if command == "--version":
        print(_version())
        return 0
    if reason := why_unsupported():
        print(reason, file=sys.stderr)
        return 1
    if command in WITHOUT_DJANGO:
        return import_module(f"salesplan_site.{command}_command").main(arguments)
    if command == "demo":
        _isolate_demo(arguments)
    return _manage(command.replace("-", "_"), arguments)


def _version() -> str:
    from importlib import metadata  # late, as loading it would come out of a short time limit

    try:
        return f"salesplan {metadata.version('salesplan')}"
    except metadata.PackageNotFoundError:
        return "salesplan (from a checkout)"


def _isolate_demo(arguments: list[str]) -> None:
    """Choose the demo's folder before the settings load, and keep its accounts out of any real database."""
    from salesplan_site.environment import data_dir

    parser = argparse.ArgumentParser(prog="salesplan demo", add_help=False)
    parser.add_argument("--data-dir", default=str(data_dir(os.environ) / "demo"))
    os.environ["SALESPLAN_DATA_DIR"] = parser.parse_known_args(arguments)[0].data_dir
    for name in ("DATABASE_URL", "REDIS_URL", "SALESPLAN_HTTPS", "ALLOWED_HOSTS"):
        os.environ.pop(name, None)


def _manage(command: str, arguments: list[str]) -> int:
    from django.conf import settings
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line
    from django.db import OperationalError

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "salesplan_site.settings")
    if command == "help":
        arguments = [name if name.startswith("-") else name.replace("-", "_") for name in arguments]
    try:
        settings.INSTALLED_APPS  # noqa: B018 (loads the settings, whose faults Django would bury in a traceback)
        if command in FIRST_COMMANDS and not {"-h", "--help"} & set(arguments):
            _set_up_empty_database()
        execute_from_command_line(["salesplan", command, *arguments])
    except KeyboardInterrupt:
        return 130
    except ImproperlyConfigured as error:
        print(f"salesplan: {error}", file=sys.stderr)
        return 1
    except OperationalError as error:
        if "--traceback" in arguments:
            raise
        print(f"salesplan: the database cannot be used: {' '.join(str(error).split())}", file=sys.stderr)
        return 1
    return 0


def _set_up_empty_database() -> None:
    import django
    from django.db import connection

    django.setup()
    from salesplan_site.serving import migrate

    if not connection.introspection.table_names():
        migrate()
