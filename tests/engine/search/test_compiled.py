import numpy as np
import pytest
from numba.core.codegen import JITCPUCodegen
from numba.core.errors import NumbaError

from engine.search.base import compiled


def test_code_compiled_on_another_processor_is_not_taken_for_this_ones(monkeypatch):
    assert compiled.cache_name() == compiled.CACHE_FOLDER.name
    monkeypatch.setattr(JITCPUCodegen, "_get_host_cpu_name", lambda _: "another")
    assert compiled.cache_name() != compiled.CACHE_FOLDER.name


def test_numba_still_honours_its_private_option_to_drop_reference_counts():
    """Run this before raising the ceiling on Numba in pyproject.toml. Without counts, nothing can be allocated."""
    with pytest.raises(NumbaError, match="NRT"):
        compiled.numba.njit(**compiled._OPTIONS)(lambda: np.zeros(1).sum())()
