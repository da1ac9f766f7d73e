import numpy as np
import pytest
from numba.core.errors import NumbaError

from engine.search.base import compiled


def test_numba_still_honours_its_private_option_to_drop_reference_counts():
    """Run this before raising the ceiling on Numba in pyproject.toml. Without counts, nothing can be allocated."""
    with pytest.raises(NumbaError, match="NRT"):
        compiled.numba.njit(**compiled._OPTIONS)(lambda: np.zeros(1).sum())()
