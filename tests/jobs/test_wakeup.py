"""Redis over TLS."""

import shutil
import socket
import ssl
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support import ROOT, require

PING = "import django; django.setup(); from jobs.wakeup import broker_answers; broker_answers()"


@pytest.mark.parametrize(
    ("issued_to", "is_trusted", "is_spoken_to"),
    [("IP:127.0.0.1", True, True), ("IP:127.0.0.1", False, False), ("DNS:other.example.com", True, False)],
)
def test_rediss_verifies_the_certificate_and_its_name(local_env, tmp_path, issued_to, is_trusted, is_spoken_to):
    require(shutil.which("openssl"), "openssl is not on PATH. Install it.")
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    make = f"openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName={issued_to}"
    subprocess.run([*make.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)

    def hear(listener):
        with listener, listener.accept()[0] as connection:
            try:
                with context.wrap_socket(connection, server_side=True) as secured:
                    return secured.recv(100)
            except OSError:
                return b""

    listener = socket.create_server(("127.0.0.1", 0))
    listener.settimeout(120)
    url = f"rediss://127.0.0.1:{listener.getsockname()[1]}/0" + (f"?ssl_ca_certs={certificate}" if is_trusted else "")
    env = local_env | {"REDIS_URL": url, "DJANGO_SETTINGS_MODULE": "salesplan_site.settings"}
    with ThreadPoolExecutor() as server:
        heard = server.submit(hear, listener)
        subprocess.run([sys.executable, "-c", PING], env=env, cwd=ROOT, check=True)
    assert bool(heard.result()) == is_spoken_to
