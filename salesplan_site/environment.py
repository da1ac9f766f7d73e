"""Reads settings from the environment, and refuses a bad value at start-up."""

import os
import re
import secrets
import tempfile
import zoneinfo
from collections.abc import Mapping
from contextlib import suppress
from email.utils import parseaddr
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

Environment = Mapping[str, str]

LOOPBACK_HOSTS = ("localhost", "127.0.0.1", "[::1]")
DEMO_PASSWORD_FILE = "demo-password"  # which also marks a data folder as a demo's
MAIL_PORTS = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}


class Mail(NamedTuple):
    scheme: str = ""
    host: str = ""  # blank if no mail is sent
    port: int = 0
    user: str = ""
    password: str = ""
    sender: str = ""


def flag(env: Environment, name: str) -> bool:
    value = env.get(name, "").strip().lower()
    if value not in ("", "0", "false", "no", "1", "true", "yes"):
        raise ImproperlyConfigured(f"{name} must be 1 or 0, not {env[name]!r}.")
    return value in ("1", "true", "yes")


def data_dir(env: Environment) -> Path:
    if chosen := env.get("SALESPLAN_DATA_DIR"):
        return Path(chosen).expanduser().resolve()
    return Path(env.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "salesplan"


def make_data_dir(env: Environment) -> Path:
    folder = data_dir(env)
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(f"The data folder {folder} cannot be made: {error.strerror}.") from error
    return folder


def database(env: Environment, folder: Path) -> dict[str, Any]:
    url = env.get("DATABASE_URL")
    if not url:
        # A run writes while pages read: WAL lets both go on, and IMMEDIATE makes writers queue rather than fail.
        options = {"timeout": 30, "transaction_mode": "IMMEDIATE", "init_command": "PRAGMA journal_mode=WAL;"}
        return {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": _private_file(folder / "salesplan.sqlite3"),
            "OPTIONS": options,
            "CONN_MAX_AGE": 600,  # a new connection reads the schema again, and has no pages cached
        }
    expected = "DATABASE_URL must look like postgresql://user:password@host:5432/name."
    if not url.startswith(("postgres://", "postgresql://")):
        raise ImproperlyConfigured(expected)
    try:
        config = dict[str, Any](dj_database_url.parse(url, conn_max_age=600, conn_health_checks=True))
    except ValueError:
        raise ImproperlyConfigured(expected) from None  # the cause would print the password
    # Without these, a connection to a machine that has vanished would hold its page or run for hours.
    patience = {"keepalives_idle": 10, "keepalives_interval": 5, "keepalives_count": 3, "tcp_user_timeout": 60_000}
    config["OPTIONS"] = {"connect_timeout": 5, **patience, **config.get("OPTIONS", {})}
    return config


def _private_file(path: Path) -> Path:
    """SQLite would make it readable by everyone. Its journals get the same rights."""
    with suppress(OSError):  # it exists, or SQLite will say why it cannot
        path.touch(mode=0o600, exist_ok=False)
    return path


def redis_url(env: Environment) -> str | None:
    url = env.get("REDIS_URL") or None
    if url and urlsplit(url).scheme not in ("redis", "rediss"):
        raise ImproperlyConfigured("REDIS_URL must look like redis://host:6379/0.")
    return url


def secret_key(env: Environment, folder: Path) -> str:
    if key := env.get("SECRET_KEY"):
        return key
    if env.get("DATABASE_URL"):
        raise ImproperlyConfigured("Set SECRET_KEY: every server that shares DATABASE_URL needs the same one.")
    return stored_secret(folder / "secret-key", secrets.token_urlsafe(50))


def store_secret(path: Path, secret: str) -> None:
    """Written whole or not at all, and readable only by its owner."""
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", dir=path.parent, delete=False) as draft:
        draft.write(secret)
    os.replace(draft.name, path)


def stored_secret(path: Path, fresh: str) -> str:
    """The secret kept at `path`. If there is none yet, `fresh` becomes it."""
    try:
        if not path.exists():
            store_secret(path, fresh)
        return path.read_text(encoding="utf-8").strip()
    except OSError as error:
        raise ImproperlyConfigured(f"{path} cannot be used: {error.strerror}.") from error


def allowed_hosts(env: Environment) -> list[str]:
    named = [host.strip() for host in env.get("ALLOWED_HOSTS", "").split(",") if host.strip()]
    return [*named, *LOOPBACK_HOSTS]


def mail(env: Environment) -> Mail:
    if not env.get("SALESPLAN_MAIL_URL"):
        return Mail()
    expected = "SALESPLAN_MAIL_URL must look like smtp+starttls://user:password@host:587, or use smtps:// or smtp://."
    try:
        url = urlsplit(env["SALESPLAN_MAIL_URL"])
        port = url.port or MAIL_PORTS.get(url.scheme, 0)
    except ValueError:
        raise ImproperlyConfigured(expected) from None  # the cause might print the password
    if url.scheme not in MAIL_PORTS or not url.hostname or url.path.strip("/") or url.query or url.fragment:
        raise ImproperlyConfigured(expected)
    sender = env.get("SALESPLAN_MAIL_FROM", "").strip()
    if not sender.isprintable() or not re.fullmatch(r"[^@\s]+@[^@\s]+", parseaddr(sender)[1]):
        raise ImproperlyConfigured("SALESPLAN_MAIL_FROM must be the sender's address, such as salesplan@example.com.")
    if "*" in allowed_hosts(env):
        # A reset link names the host that it was asked for on, which a stranger could then choose.
        raise ImproperlyConfigured("With SALESPLAN_MAIL_URL, ALLOWED_HOSTS must name the hosts and cannot be *.")
    return Mail(url.scheme, url.hostname, port, unquote(url.username or ""), unquote(url.password or ""), sender)


def time_zone(env: Environment) -> str:
    name = env.get("SALESPLAN_TIME_ZONE") or "UTC"
    try:
        zoneinfo.ZoneInfo(name)
    except (ValueError, OSError, zoneinfo.ZoneInfoNotFoundError):
        raise ImproperlyConfigured(f"SALESPLAN_TIME_ZONE {name!r} is not a zone such as Europe/Istanbul.") from None
    return name
