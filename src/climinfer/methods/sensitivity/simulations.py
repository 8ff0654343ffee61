"""The emulated diagnostics, and how they come from a user's own runs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError, concerning, listing, suggestion
from climinfer.core.names import joined
from climinfer.io.matching import folded
from climinfer.io.run import Run
from climinfer.methods.sensitivity.emulator import Emulator, Spline, ThinPlate
from climinfer.methods.sensitivity.settings import Sensitivity
from climinfer.prepare.diagnostic import Sampler
from climinfer.prepare.selection import select


@dataclass(frozen=True)
class Simulations:
    design: Floats
    """(run, parameter)"""
    emulator: Emulator
    splines: dict[str, Spline]
    scaled: dict[str, Floats]
    """The weights of the part of each diagnostic that grows with the uncertain forcing."""
    transient: Floats | None = None
    """The weights of the transient climate response."""


def own_runs(
    runs: Sequence[Run], settings: Sensitivity, samplers: dict[str, Sampler]
) -> Simulations:
    assert settings.runs
    tables = select(runs, settings.runs)
    names, columns = [folded(name) for name in tables[0].space.names], []
    if tables[0].time.unit != "row":
        raise InputError(f"{tables[0].name} must be a table with a row for each run, and no dates")
    for name in settings.parameters:
        if folded(name) not in names:
            raise InputError(
                f"{tables[0].name} has no column for the parameter '{name}'; "
                f"{suggestion(name, tables[0].space.names)}"
            )
        columns.append(names.index(folded(name)))
    design = np.vstack([table.load()[:, columns] for table in tables])
    if np.isnan(design).any():
        raise InputError(
            f"{tables[0].dataset}: row {np.isnan(design).any(axis=1).argmax() + 1} lacks a "
            "parameter"
        )
    rows = [joined(table.model, table.member) for table in tables for _ in range(len(table.time))]
    emulator, splines = ThinPlate(design), {}
    for name, own in settings.each_diagnostic().items():
        with concerning(f"the diagnostic '{name}'"):
            if own.runs:
                vectors = _matched(*samplers[name].vectors(own.runs, "runs"), rows)
            else:
                sampler = replace(samplers[name], runs=[*samplers[name].runs, *runs])
                vectors = sampler.vectors([settings.runs], "runs")[0]
            splines[name] = emulator.fit(
                vectors, own.spline_df or max(len(design) / 4, emulator.fixed + 1)
            )
    return Simulations(
        design, emulator, splines, {name: one.weights for name, one in splines.items()}
    )


def _matched(vectors: Floats, runs: Sequence[Run], rows: list[str]) -> Floats:
    """The mean of the runs that belong to each row of the table."""
    result = []
    for row in rows:
        own = [
            k
            for k, run in enumerate(runs)
            if row and row in (run.model, run.member, joined(run.model, run.member))
        ]
        if not own:
            raise InputError(
                f"no run belongs to the row '{row}' of `runs`; its `model` or `member` column "
                f"must name one of {listing(joined(run.model, run.member) for run in runs)}"
            )
        result.append(vectors[own].mean(axis=0))
    return np.array(result)
