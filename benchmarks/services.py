"""A PostgreSQL and a Redis of one's own, on loopback, which can be killed without harming anything else."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

import psycopg
import redis

STARTS_WITHIN = 60  # seconds


class NotInstalled(Exception):
    pass


def free_port() -> int:
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return int(listener.getsockname()[1])


def postgres_program(name: str) -> str:
    """Debian keeps the server's programs off the PATH."""
    folders = [os.environ.get("PATH", ""), *map(str, sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True))]
    if initdb := shutil.which("initdb", path=os.pathsep.join(folders)):
        return str(Path(initdb).resolve().with_name(name))
    raise NotInstalled("PostgreSQL's initdb was not found. Install the server, or put its programs on PATH.")


class _Service:
    _process: subprocess.Popen[bytes]
    _stop_signal = signal.SIGKILL

    def __init__(self) -> None:
        self.port = free_port()

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        self._process = self._launch()
        deadline = time.monotonic() + STARTS_WITHIN
        while not self._answers():
            if self._process.poll() is not None or time.monotonic() > deadline:
                self.stop()
                raise RuntimeError(f"{type(self).__name__} did not start on port {self.port}.")
            time.sleep(0.05)

    def stop(self) -> None:
        """As abruptly as a power cut."""
        self._process.send_signal(self._stop_signal)
        self._process.wait()

    @contextmanager
    def down(self) -> Iterator[None]:
        self.stop()
        try:
            yield
        finally:
            self.start()

    def _launch(self) -> subprocess.Popen[bytes]:
        raise NotImplementedError

    def _answers(self) -> bool:
        raise NotImplementedError


class Redis(_Service):
    @property
    def url(self) -> str:
        return f"redis://127.0.0.1:{self.port}/0"

    def client(self) -> redis.Redis:
        return redis.Redis.from_url(self.url, socket_timeout=5)

    @contextmanager
    def silent(self) -> Iterator[None]:
        """It accepts connections, and answers nothing."""
        self._process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self._process.send_signal(signal.SIGCONT)

    def _launch(self) -> subprocess.Popen[bytes]:
        if not (program := shutil.which("redis-server")):
            raise NotInstalled("redis-server is not on PATH. Install it.")
        command = [program, "--bind", "127.0.0.1", "--port", str(self.port), "--save", "", "--appendonly", "no"]
        return subprocess.Popen(command, stdout=subprocess.DEVNULL)

    def _answers(self) -> bool:
        try:
            with self.client() as client:
                return bool(client.ping())
        except redis.RedisError:
            return False


class Postgres(_Service):
    """Without `durable` it does not wait for the disk, which only a benchmark needs it to."""

    _stop_signal = signal.SIGQUIT

    def __init__(self, *, durable: bool = False, connections: int = 100) -> None:
        super().__init__()
        self._durable, self._connections = durable, connections
        # PostgreSQL refuses to run as root.
        self._user = "nobody" if os.geteuid() == 0 else None

    def __enter__(self) -> Self:
        initdb = postgres_program("initdb")
        self._folder = tempfile.TemporaryDirectory(prefix="salesplan-postgres-")
        if self._user:
            shutil.chown(self._folder.name, self._user)
        options = ["--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync"]
        subprocess.run([initdb, *options, self._folder.name], check=True, **self._as_its_user())
        return super().__enter__()

    def __exit__(self, *_: object) -> None:
        self.stop()
        self._folder.cleanup()

    def url(self, database: str = "postgres") -> str:
        return f"postgresql://postgres@127.0.0.1:{self.port}/{database}"

    def new_database(self, *, like: str | None = None) -> str:
        """Its URL. `like` is the URL of one to copy."""
        name, template = f"salesplan_{uuid.uuid4().hex}", like.rpartition("/")[2] if like else "template1"
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        return self.url(name)

    def _as_its_user(self) -> dict[str, Any]:
        return {"user": self._user, "cwd": self._folder.name, "stdout": subprocess.DEVNULL}

    def _launch(self) -> subprocess.Popen[bytes]:
        command = [postgres_program("postgres"), "-D", self._folder.name, "-h", "127.0.0.1", "-p", str(self.port)]
        command += ["-c", "unix_socket_directories=", "-c", f"fsync={self._durable}"]
        command += ["-c", f"max_connections={self._connections}"]
        return subprocess.Popen(command, stderr=subprocess.DEVNULL, **self._as_its_user())

    def _answers(self) -> bool:
        try:
            psycopg.connect(self.url(), connect_timeout=5).close()
        except psycopg.OperationalError:
            return False
        return True
