"""Compiles the hot loops with Numba, once for each install and kind of processor."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core.registry import cpu_target

from engine.search.base.problem import BREAK, RATES, REQUEST

Function = TypeVar("Function", bound=Callable[..., Any])

_SOURCES = Path(__file__).parents[1]


def cache_name() -> str:
    """It changes with all that the compiled code depends on, so a folder that is marked as complete stays so.

    That includes every compiled source, as Numba misses a change to a function that another inlines.
    """
    processor = cpu_target.target_context.codegen().magic_tuple()  # as Numba's own index of its cache has it
    digest = hashlib.sha256(repr((numba.__version__, sys.version_info[:2], processor, BREAK, REQUEST, RATES)).encode())
    for path in sorted(_SOURCES.rglob("*.py")):
        source = path.read_bytes()
        if b"@kernel" in source or b"@inlined" in source or path.name == "problem.py":
            digest.update(source)
    return f"kernels-{digest.hexdigest()[:16]}"


def _cache_folder(name: str) -> Path:
    for parent in (_SOURCES / "__pycache__", platformdirs.user_cache_path("salesplan")):
        try:
            (parent / name).mkdir(parents=True, exist_ok=True)
        except OSError:
            continue
        if os.access(parent / name, os.W_OK):
            return parent / name
    return Path(tempfile.mkdtemp(prefix="salesplan-"))


CACHE_FOLDER = _cache_folder(cache_name())

# Infinities stay meaningful, so not every fast-math flag is on. Without reference counts a call is
# nearly free, but a kernel cannot allocate: its caller hands it every array. `_nrt` is private to Numba, which
# has no public equivalent, so pyproject.toml allows no newer Numba than the tests have run on.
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
