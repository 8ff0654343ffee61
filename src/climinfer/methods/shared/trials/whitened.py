"""Passing synthetic vectors through the whitening stage."""

import xarray as xr

from climinfer.core.arrays import Floats
from climinfer.io.grids import Components, Space
from climinfer.io.run import Computed, Run
from climinfer.io.timeaxis import TimeAxis
from climinfer.prepare.settings import Diagnostic
from climinfer.prepare.whiten import whiten

_DIAGNOSTIC = Diagnostic.model_validate({"observed": "observed", "control": "control"})


def whitening_of(observed: Floats, controls: Floats) -> xr.Dataset:
    """observed: (entry,). controls: (segment, entry)."""
    space = Space(Components(tuple(map(str, range(len(observed))))))
    tables = {"observed": observed[None], "control": controls}
    return whiten(
        [
            Run(name, TimeAxis.rows(len(rows)), space, Computed.of(rows))
            for name, rows in tables.items()
        ],
        _DIAGNOSTIC,
    )
