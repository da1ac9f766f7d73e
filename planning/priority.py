"""Keeps heavy child processes from starving the pages on the same machine. Imports no Django."""

import os
from contextlib import suppress
from pathlib import Path


def give_way(pid: int, niceness: int) -> None:
    """Idle cores are still the process's to use. If memory runs out, Linux ends it rather than its parent."""
    with suppress(OSError):
        os.setpriority(os.PRIO_PROCESS, pid, niceness)
    with suppress(OSError):
        Path(f"/proc/{pid}/oom_score_adj").write_text("1000")
