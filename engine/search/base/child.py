"""Starts one of the search's modules as a process of its own."""

import os
import subprocess
import sys
from pathlib import Path


def start_module(module: str, *arguments: str) -> subprocess.Popen[bytes]:
    """The child is silent and outside the terminal's process group, so Ctrl-C reaches only its parent."""
    path = os.pathsep.join([str(Path(__file__).parents[3]), *filter(None, sys.path)])
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module, *arguments],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": path},
        process_group=0,  # in a session of its own, Linux would schedule it apart, whatever its niceness
    )
