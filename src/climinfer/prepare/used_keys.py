"""Refusing a spatial step that has acted on none of an analysis's data."""

from collections.abc import Iterable

from climinfer.core.errors import InputError, listing
from climinfer.io.run import Run
from climinfer.prepare.settings import Prepare

POSITIONS = "positions"
"""In `shaped_by`: the run had cells or stations, on which every spatial step acts."""
_REMEDIES = {
    "regrid": "drop it",
    "region": "drop it, or choose with `columns` or `select` in the dataset",
    "mask": "drop it, or give the tables the same columns",
    "space": "drop it, or choose with `columns`, `variable` or `select` in the dataset",
}


def check_spatial_steps(stated: Iterable[Prepare], runs: list[Run]) -> None:
    """Steps pass over a table beside fields, such as a forcing, but must act on something."""
    if not runs or any(run.space.is_located or POSITIONS in run.shaped_by for run in runs):
        return
    for key in (key for steps in stated for key in steps.stated(*_REMEDIES)):
        if not any(key in run.shaped_by for run in runs):
            datasets = listing(dict.fromkeys(run.dataset for run in runs))
            raise InputError(
                f"`{key}` in `prepare` applies to none of the data, since {datasets} has no "
                f"positions, only the columns {listing(runs[0].space.names)}; {_REMEDIES[key]}"
            )
