"""What a real install is like before anyone has set it up, and behind a proxy."""

import secrets
import sqlite3
import subprocess
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import pytest
from django.core.exceptions import ImproperlyConfigured

from salesplan_site import environment
from sheets.limits import MOST_POSTED_BYTES
from tests.support import address_in, read_until, running, salesplan

PUBLIC = {"ALLOWED_HOSTS": "sales.example.com"}
IPV4_IN_DISGUISE = ("::ffff:192.0.2.1", "[::ffff:192.0.2.2]:4000", "192.0.2.3:80", "64:ff9b::192.0.2.4")
MAIL = {"SALESPLAN_MAIL_URL": "smtps://me%40here:hunter2@mail.example.com", "SALESPLAN_MAIL_FROM": "a@example.com"}


@pytest.mark.parametrize(
    ("env", "verdict"),
    [({}, "no issues (4 silenced)"), (PUBLIC | MAIL | {"SALESPLAN_HTTPS": "1"}, "no issues (0 silenced)")],
)
def test_the_deployment_check_is_clean(local_env, env, verdict):
    assert verdict in salesplan(local_env | env, "check", "--deploy").stdout


def test_the_deployment_check_warns_of_a_network_without_https(local_env):
    assert "security.W012" in salesplan(local_env | PUBLIC, "check", "--deploy").stderr


def test_serve_refuses_the_demos_folder(local_env, tmp_path):
    (tmp_path / environment.DEMO_PASSWORD_FILE).write_text("shared")
    done = salesplan(local_env | {"SALESPLAN_DATA_DIR": str(tmp_path)}, "serve", "--port", 0, timeout=60)
    assert done.returncode == 1
    assert "holds a demo" in done.stderr


def test_the_server_refuses_a_huge_upload_before_it_is_sent(local_env):
    with running(local_env, "serve", "--port", 0, stdout=subprocess.PIPE) as server:
        host = urlsplit(address_in(read_until(server, "Salesplan is at"))).netloc
        with closing(HTTPConnection(host, timeout=30)) as connection:
            connection.request("POST", "/accounts/login/", headers={"Content-Length": str(MOST_POSTED_BYTES + 1)})
            assert connection.getresponse().status == 413


def guess_through_a_proxy(host, visitor="192.0.2.9"):
    token = secrets.token_hex(16)
    form = urlencode({"username": visitor, "password": "admin", "csrfmiddlewaretoken": token})
    headers = {
        "Content-Type": "application/x-www-form-urlencoded",
        "Cookie": f"csrftoken={token}",
        "Referer": f"https://{host}/",
        "X-Forwarded-Proto": "https",
        "X-Forwarded-For": f"192.0.2.66, {visitor}",  # what the visitor claimed, and what the proxy added
    }
    with closing(HTTPConnection(host, timeout=60)) as connection:
        connection.request("POST", "/accounts/login/", form, headers)
        return connection.getresponse().read().decode()


def test_a_new_server_has_no_accounts_and_believes_a_forwarded_address_only_behind_a_proxy(local_env):
    for https in ("0", "1"):
        with running(local_env | {"SALESPLAN_HTTPS": https}, "serve", "--port", 0, stdout=subprocess.PIPE) as server:
            address = address_in(read_until(server, "Salesplan is at"))
            assert "do not match" in guess_through_a_proxy(urlsplit(address).netloc)
            for visitor in IPV4_IN_DISGUISE if https == "1" else ():
                guess_through_a_proxy(urlsplit(address).netloc, visitor)
    with closing(sqlite3.connect(Path(local_env["SALESPLAN_DATA_DIR"]) / "salesplan.sqlite3")) as database:
        assert not database.execute("SELECT * FROM accounts_user").fetchall()
        counted = database.execute("SELECT address FROM accounts_attempt ORDER BY id").fetchall()
    assert counted == [("127.0.0.1",), ("192.0.2.9",), *((f"192.0.2.{last}",) for last in (1, 2, 3, 4))]


def test_the_mail_server_is_read_from_its_url():
    assert environment.mail(MAIL) == ("smtps", "mail.example.com", 465, "me@here", "hunter2", "a@example.com")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("SALESPLAN_MAIL_URL", "imap://me:hunter2@mail.example.com"),
        ("SALESPLAN_MAIL_URL", "smtp://me:hunter2@mail.example.com:port"),
        ("SALESPLAN_MAIL_FROM", ""),
        ("ALLOWED_HOSTS", "*"),
    ],
)
def test_a_bad_mail_setting_is_named_and_no_password_is_shown(name, value):
    with pytest.raises(ImproperlyConfigured, match=name) as raised:
        environment.mail(MAIL | {name: value})
    assert "hunter2" not in str(raised.value)
