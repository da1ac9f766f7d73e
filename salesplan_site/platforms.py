"""Where Salesplan runs. scripts/install runs this before installing, so it must load on any Python 3."""

import platform
import sys
from importlib.util import find_spec

OLDEST, NEWEST = (3, 11), (3, 14)  # OR-Tools has no build for a newer one. Keep pyproject.toml in step.
SUPPORTED = "Salesplan runs on Linux, and on Macs with Apple silicon, with Python 3.11 to 3.14."


def why_unsupported() -> str:
    """Blank where it is supported."""
    if sys.platform in ("win32", "cygwin"):
        return SUPPORTED + " On Windows, run it in WSL 2 or Docker."
    if not OLDEST <= sys.version_info[:2] <= NEWEST:
        return SUPPORTED + " This is Python " + platform.python_version() + "."
    # Someone who has an older Numba there, or has built one, may go on.
    if sys.platform == "darwin" and platform.machine() == "x86_64" and not find_spec("numba"):
        return SUPPORTED + " Numba has no build for Intel Macs. Use Docker, or an arm64 Python."
    return ""


if __name__ == "__main__":
    sys.exit(why_unsupported() or 0)
