"""A job process: `python -m jobs.child QUEUE SOCKET`. It executes the attempts that its parent sends, one at a time.

It ends at once when its standard input closes, which is what happens if the parent dies.
"""

import gc
import json
import logging
import os
import shutil
import signal
import sys
import tempfile
import threading
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection

import django
from django.conf import settings
from django.db import close_old_connections

logger = logging.getLogger("jobs.child")


class Child:
    def __init__(self, parent: Connection) -> None:
        self._parent = parent
        self._sending = threading.Lock()
        self._folder: str | None = None

    def serve(self, queue: str) -> None:
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, lambda *_: None)  # a service manager signals every process, and the parent ends this
        threading.Thread(target=self._end_with_parent, daemon=True).start()
        django.setup()
        logging.getLogger("planning.runs").setLevel(logging.INFO)
        import_module(settings.ROOT_URLCONF)  # and with the views, every kind of job that they start
        self._warm_up(queue)
        gc.freeze()  # or each full collection would walk all that is loaded
        with suppress(EOFError, ConnectionError):
            while True:
                self._send(is_idle=True)
                self._execute(**json.loads(self._parent.recv_bytes()))
        self._end_with_parent()

    def _warm_up(self, queue: str) -> None:
        from jobs.kinds import KINDS  # the models can be imported only after django.setup()

        for kind in KINDS.values():
            if kind.queue == queue and kind.warm_up:
                try:
                    kind.warm_up()
                except Exception:
                    logger.exception("Warming up for %s failed", kind.name)

    def _execute(self, job_id: int, number: int, folder: str) -> None:
        from jobs.attempts import Attempt
        from jobs.kinds import execute
        from jobs.models import Job

        self._folder = tempfile.tempdir = os.environ["TMPDIR"] = folder
        close_old_connections()  # the database may have restarted since the last job
        if job := Job.objects.filter(pk=job_id, attempt=number).running().first():
            execute(Attempt(job, lambda step, share: self._send(step=step, share=share)))

    def _send(self, **message: object) -> None:
        with self._sending:
            self._parent.send_bytes(json.dumps(message).encode())

    def _end_with_parent(self) -> None:
        os.read(sys.stdin.fileno(), 1)
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)
        os.killpg(0, signal.SIGKILL)


if __name__ == "__main__":
    Child(Connection(int(sys.argv[2]))).serve(sys.argv[1])
