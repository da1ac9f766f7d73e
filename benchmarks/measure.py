"""Runs a command under caps on time and memory, and measures both over its whole process tree."""

import os
import platform
import signal
import subprocess
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

SAMPLE_SECONDS = 0.1


class Measurement(NamedTuple):
    seconds: float
    peak_bytes: int  # the processes' resident memory added up, so shared pages count more than once
    failure: str  # empty if the command succeeded


def measure(command: Sequence[str], *, most_seconds: float, most_bytes: float) -> Measurement:
    with tempfile.TemporaryFile("w+", errors="replace") as errors:
        started = time.monotonic()
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=errors, start_new_session=True)
        peak, failure = 0, ""
        try:
            while not failure and child.poll() is None:
                peak = max(peak, _resident_bytes(child.pid))
                if peak > most_bytes:
                    failure = f"stopped at the {most_bytes / 1e9:g} GB cap"
                elif time.monotonic() - started > most_seconds:
                    failure = "overran its time limit and was stopped"
                else:
                    with suppress(subprocess.TimeoutExpired):
                        child.wait(SAMPLE_SECONDS)
            seconds = time.monotonic() - started
        finally:
            with suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)
            child.wait()
        if child.returncode and not failure:
            errors.seek(0)
            failure = (errors.read().strip().splitlines() or [f"exit status {child.returncode}"])[-1]
    return Measurement(seconds, peak, failure)


def _resident_bytes(pid: int) -> int:
    total = 0
    with suppress(psutil.NoSuchProcess):
        root = psutil.Process(pid)
        for process in [root, *root.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                total += process.memory_info().rss
    return total


def keep_to_cores(count: int) -> int:
    """Tie this process, and all that it starts, to so many cores. Returns how many it got."""
    if not hasattr(os, "sched_setaffinity"):
        return min(count, os.cpu_count() or 1)
    cores = sorted(os.sched_getaffinity(0))[:count]
    os.sched_setaffinity(0, cores)
    return len(cores)


def describe_machine(cores: int) -> str:
    cpu_info = Path("/proc/cpuinfo")
    lines = cpu_info.read_text().splitlines() if cpu_info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return f"{cores} cores of {names[0] if names else platform.machine()}, Python {platform.python_version()}"
