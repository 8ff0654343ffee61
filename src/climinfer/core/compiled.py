"""Compiling kernels with Numba.

Numba's cache notices changes only in a kernel's own file, so kernels that call each other must
share one.
"""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding
from numba.core.caching import FunctionCache

from climinfer.core.files import cache_folder

F = TypeVar("F", bound=Callable[..., Any])


class _Cache(FunctionCache):
    """A crash or a full disk can leave its files empty, which must only cost a compilation."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)  # type: ignore[no-untyped-call]
        except (EOFError, pickle.UnpicklingError):
            with suppress(OSError):
                self.flush()  # type: ignore[no-untyped-call]
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(EOFError, pickle.UnpicklingError, OSError):
            super().save_overload(sig, data)  # type: ignore[no-untyped-call]


def kernel(function: F) -> F:
    """The machine code is kept for later runs if there is a folder that can be written to."""
    config: Any = numba.config
    stated, compiled = config.CACHE_DIR, numba.njit(function, error_model="numpy")
    config.CACHE_DIR = stated or _cache_folder()
    try:
        with suppress(RuntimeError):
            compiled._cache = _Cache(function)  # type: ignore[no-untyped-call]
    finally:
        config.CACHE_DIR = stated
    return cast(F, compiled)


def _cache_folder() -> str:
    """One for each kind of processor, since a cluster's nodes may differ and write at once."""
    kind = hashlib.sha256(binding.get_host_cpu_features().flatten().encode()).hexdigest()[:12]
    return str(cache_folder() / kind)
