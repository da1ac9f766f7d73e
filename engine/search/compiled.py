"""Compiles the hot loops with Numba, once per install."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])

_SOURCES = Path(__file__).parent


def _cache_folder() -> Path:
    """Named after all the compiled sources, as Numba misses a change to a function that another inlines."""
    digest = hashlib.sha256(numba.__version__.encode())
    for path in sorted(_SOURCES.glob("*.py")):
        source = path.read_bytes()
        if b"@kernel" in source or path.name == "problem.py":
            digest.update(source)
    name = f"kernels-{digest.hexdigest()[:16]}"
    for parent in (_SOURCES / "__pycache__", platformdirs.user_cache_path("salesplan")):
        try:
            (parent / name).mkdir(parents=True, exist_ok=True)
        except OSError:
            continue
        if os.access(parent / name, os.W_OK):
            return parent / name
    return Path(tempfile.mkdtemp(prefix="salesplan-"))


CACHE_FOLDER = _cache_folder()

# Infinities stay meaningful, so not every fast-math flag is on. Without reference counts a call is
# nearly free, but a kernel cannot allocate: its caller hands it every array.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract", "arcp", "nsz"},
    "no_cfunc_wrapper": True,
    "_nrt": False,
}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, so threads run it side by side."""
    others, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(CACHE_FOLDER)  # type: ignore[attr-defined]
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = others  # type: ignore[attr-defined]


def inlined(function: Function) -> Function:
    """Compile a function that only kernels call."""
    options: dict[str, Any] = {**_OPTIONS, "forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, numba.njit(**options)(function))
