"""Compiling kernels with Numba.

Numba's cache notices changes only in a kernel's own file, so kernels that call each other must
share one.
"""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """The machine code is kept for later runs if there is a folder that can be written to."""
    config: Any = numba.config
    stated = config.CACHE_DIR
    config.CACHE_DIR = stated or _cache_folder()
    try:
        return cast(F, numba.njit(function, cache=True, error_model="numpy"))
    except RuntimeError:
        return cast(F, numba.njit(function, error_model="numpy"))
    finally:
        config.CACHE_DIR = stated


def _cache_folder() -> str:
    """One for each kind of processor, since a cluster's nodes may differ and write at once."""
    kind = hashlib.sha256(binding.get_host_cpu_features().flatten().encode()).hexdigest()[:12]
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return str(Path(home, "climinfer", kind))
