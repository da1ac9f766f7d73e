"""Takes waiting jobs and hands them to job processes. A worker has one runner, and so has a server without Redis.

Every server and worker also makes rounds, in which it requeues the jobs of dead runners and deletes old jobs.
"""

import fcntl
import logging
import os
import selectors
import socket
import threading
import time
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from datetime import timedelta
from typing import BinaryIO, Self

from django.db import connection
from django.db.models import Q
from django.db.models.functions import Now

from jobs import timing
from jobs.attempts import DATABASE_FAULTS, claim, requeue_dead_jobs
from jobs.folders import jobs_folder, remove_abandoned_folders
from jobs.models import ACTIVE_STATES, Job, Queue, Worker, pruning
from jobs.process import JobProcess
from jobs.wakeup import pipe_path, uses_workers

logger = logging.getLogger(__name__)

SHORT_SLOTS = min((os.cpu_count() or 1) + 1, 4)
LONG_SLOTS = 2  # more would only slow each other down, and multiply the memory
EMBEDDED_RUN_SLOTS = 3  # a run and two what-ifs
KEPT_FOR = {Queue.SHORT: timedelta(hours=1), Queue.LONG: timedelta(days=7)}  # a run's job is deleted with the run
PRUNE_SECONDS = 600.0


class Pool:
    """The processes of one queue. Up to `warm` of them are started before they are needed."""

    def __init__(self, queue: str, size: int, *, warm: int) -> None:
        self._queue, self._size, self._warm = queue, size, warm
        self._free: list[JobProcess] = []
        self._lock = threading.Lock()
        self.busy = 0

    def reserve(self) -> bool:
        with self._lock:
            has_room = self.busy < self._size
            self.busy += has_room
            return has_room

    def take(self) -> JobProcess:
        """The process that was used last, unless it is still warming up."""
        with self._lock:
            self._drop_dead()
            self._free.sort(key=lambda process: process.is_idle)
            return self._free.pop() if self._free else JobProcess(self._queue)

    def release(self, process: JobProcess | None) -> None:
        with self._lock:
            self.busy -= 1
            self._free += [process] if process else []

    def warm_up(self) -> None:
        """One process at a time, so that only the first compiles the engine."""
        with self._lock:
            self._drop_dead()
            if not self.busy and len(self._free) < self._warm and all(process.is_idle for process in self._free):
                self._free.append(JobProcess(self._queue))

    def close(self) -> None:
        with self._lock:
            while self._free:
                self._free.pop().kill()

    def _drop_dead(self) -> None:
        for process in [process for process in self._free if not process.is_alive]:
            self._free.remove(process)
            process.kill()


class Runner:
    """`slots` is how many jobs of each queue it runs at once. With none, it only makes rounds."""

    def __init__(self, slots: Mapping[Queue, int], *, is_worker: bool = False) -> None:
        warm = {Queue.SHORT: slots.get(Queue.SHORT, 0), Queue.LONG: 1, Queue.RUNS: 0}
        self._pools = {str(queue): Pool(queue, size, warm=warm[queue]) for queue, size in slots.items()}
        self._worker_name = f"{socket.gethostname()}:{os.getpid()}" if is_worker else None
        self._thread = threading.Thread(target=self._make_rounds, name="runner", daemon=True)
        self._last_round = self._steady_since = time.time()
        self._next_pruning = 0.0
        self._is_cut_off = False
        self.stopping = threading.Event()

    @classmethod
    def for_server(cls, *, short: int = SHORT_SLOTS) -> Self:
        slots = {Queue.SHORT: short, Queue.LONG: LONG_SLOTS, Queue.RUNS: EMBEDDED_RUN_SLOTS}
        return cls({} if uses_workers() else slots)

    def start(self) -> Self:
        logging.getLogger("jobs").setLevel(logging.INFO)
        self._thread.start()
        return self

    def stop(self) -> None:
        """Hand the running jobs back, so that the next runner takes them up at once."""
        self.stopping.set()
        deadline = time.monotonic() + timing.SHUTDOWN_SECONDS
        self._thread.join(timing.SHUTDOWN_SECONDS)
        for pool in self._pools.values():
            while pool.busy and time.monotonic() < deadline:
                time.sleep(0.05)
            pool.close()

    def work(self, queue: str) -> None:
        """Execute the queue's waiting jobs one after the other, if one of its slots is free."""
        pool, waiting = self._pools[queue], Job.objects.filter(queue=queue).waiting()
        try:
            while not self.stopping.is_set() and waiting.exists() and pool.reserve():
                process = None
                try:
                    if attempt := claim(waiting):
                        if waiting.exists():  # several jobs may have come with one wake-up
                            self._work_on_thread(queue)
                        process = pool.take()
                        process.supervise(attempt, self.stopping)
                finally:
                    pool.release(process)
        except DATABASE_FAULTS as error:
            logger.warning("Jobs wait, because the database did not answer: %s", error)
        finally:
            connection.close()

    def make_round(self) -> None:
        try:
            for queue in set(Job.objects.waiting().values_list("queue", flat=True)) & self._pools.keys():
                self._work_on_thread(queue)
            self._report_in()
            if self._has_been_steady():
                requeue_dead_jobs()
                remove_abandoned_folders()
                self._prune()
            self._is_cut_off = False
        except DATABASE_FAULTS as error:
            if not self._is_cut_off:
                logger.warning("Jobs cannot be watched until the database answers: %s", error)
            self._is_cut_off, self._steady_since = True, time.time()
            connection.close()

    def _work_on_thread(self, queue: str) -> None:
        threading.Thread(target=self.work, args=[queue], name=f"jobs-{queue}", daemon=True).start()

    def _make_rounds(self) -> None:
        with ExitStack() as stack:
            selector = stack.enter_context(selectors.DefaultSelector())
            if self._pools and not self._worker_name and (pipe := self._become_embedded_runner(stack)):
                selector.register(pipe, selectors.EVENT_READ)
            while not self.stopping.is_set():
                try:
                    self.make_round()
                    for pool in self._pools.values():
                        pool.warm_up()
                except Exception:
                    logger.exception("A round of the jobs failed")
                for key, _ in selector.select(timing.ROUND_SECONDS):
                    os.read(key.fd, 4096)
        if self._worker_name:
            with suppress(*DATABASE_FAULTS):
                Worker.objects.filter(name=self._worker_name).delete()
        connection.close()

    def _become_embedded_runner(self, stack: ExitStack) -> BinaryIO | None:
        """Of a server's processes, the one that holds the lock runs the jobs. Returns the pipe that wakes it."""
        jobs_folder().mkdir(parents=True, exist_ok=True)
        lock = stack.enter_context((jobs_folder() / "lock").open("w"))
        while True:
            with suppress(BlockingIOError):
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            if self.stopping.wait(timing.POLL_SECONDS):
                return None
        try:
            pipe_path().unlink(missing_ok=True)
            os.mkfifo(pipe_path(), 0o600)
        except OSError:  # some file systems have no named pipes
            return None
        return stack.enter_context(pipe_path().open("r+b", buffering=0))

    def _report_in(self) -> None:
        if self._worker_name and not Worker.objects.filter(name=self._worker_name).update(seen_at=Now()):
            Worker.objects.filter(seen_at__lt=Now() - timedelta(days=1)).delete()
            Worker.objects.create(name=self._worker_name, seen_at=Now())

    def _has_been_steady(self) -> bool:
        """After an outage of the database or a laptop's sleep every job looks dead, so each gets time to beat again."""
        grace, now = timing.DEAD_AFTER_SECONDS / 4, time.time()  # the monotonic clock stands still during sleep
        if now - self._last_round > timing.DEAD_AFTER_SECONDS / 2:
            self._steady_since = now
        self._last_round = now
        return abs(now - self._steady_since) >= grace

    def _prune(self) -> None:
        if time.monotonic() >= self._next_pruning:
            self._next_pruning = time.monotonic() + PRUNE_SECONDS
            prune_jobs()


def prune_jobs() -> None:
    for queue, age in KEPT_FOR.items():
        is_old = Q(ended_at__lt=Now() - age) | Q(ended_at=None, created_at__lt=Now() - age)
        if (old := Job.objects.filter(is_old, queue=queue).exclude(state__in=ACTIVE_STATES)).exists():
            old.only("pk").delete()
    pruning.send(Job)


def execute_here(job: Job) -> None:
    """For a command: execute the job in a process of its own, unless a runner has taken it. Ctrl-C fails it."""
    if attempt := claim(Job.objects.filter(pk=job.pk)):
        process = JobProcess(job.queue)
        try:
            process.supervise(attempt, threading.Event())
        except BaseException:
            attempt.fail("The command that ran it was interrupted.")
            raise
        finally:
            process.kill()
