"""One function for each method of the registry. Type checkers and editors read `calls.pyi`."""

from collections.abc import Callable
from typing import Any

from climinfer.api.in_process import analyse
from climinfer.api.result import Result
from climinfer.methods.shared.interface import Method
from climinfer.study.registry import METHODS
from climinfer.study.signatures import call_docstring, call_signature

__all__ = list(METHODS)


def _call(method: Method[Any]) -> Callable[..., Result]:
    # The schema checks the keywords, since it can name the nearest valid one.
    def call(**keys: Any) -> Result:
        return analyse(method.name, **keys)

    call.__name__ = call.__qualname__ = method.name
    call.__doc__ = call_docstring(method)
    call.__signature__ = call_signature(method)
    return call


globals().update({name: _call(method) for name, method in METHODS.items()})
