"""Compiling kernels with Numba.

Numba's cache notices changes only in a kernel's own file, so kernels that call each other must
share one.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """The machine code is kept for later runs if there is a folder that can be written to."""
    try:
        return cast(F, numba.njit(function, cache=True, error_model="numpy"))
    except RuntimeError:
        return cast(F, numba.njit(function, error_model="numpy"))
