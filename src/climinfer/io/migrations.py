"""Bringing results that an earlier release stored up to the present format.

A migration renames or derives variables, and never changes a number.
"""

import json
from collections.abc import Callable

import xarray as xr

_RERUN = "this result was stored by an earlier release, {}; run the study again"


def _compare_from_1(results: xr.Dataset) -> xr.Dataset:
    upgraded = results.assign(
        p_value_used=results["p_value_mc" if results.attrs["draws"] else "p_value"],
        differs_gaussian=results.differs,
        first_rejected_step_gaussian=results.first_rejected_step,
    ).assign_attrs(shuffles=0)
    return _warned(
        upgraded, "whose tests reject too often if the noise is seasonal or heavy-tailed"
    )


def _warned(results: xr.Dataset, fault: str) -> xr.Dataset:
    warnings = [*json.loads(results.attrs["warnings"]), _RERUN.format(fault)]
    return results.assign_attrs(warnings=json.dumps(warnings))


_FROM_1: dict[str, Callable[[xr.Dataset], xr.Dataset]] = {
    "compare": _compare_from_1,
}


def from_format_1(results: xr.Dataset) -> xr.Dataset:
    method = json.loads(results.attrs["settings"])["method"]
    return _FROM_1[method](results) if method in _FROM_1 else results
