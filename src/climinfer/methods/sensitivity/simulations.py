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

_RUNS_PER_DOF = 4
"""Sets the default `spline_df`. Lewis (2013, section 5a) takes 128 for the surface, of 499 runs."""


@dataclass(frozen=True)
class Simulations:
    """A model's diagnostics as functions of its parameters."""

    design: Floats
    """(run, parameter): where the model was run."""
    emulator: Emulator
    splines: dict[str, Spline]
    """For each diagnostic, with its entries as the variables."""
    forcing_parts: dict[str, Floats]
    """For each diagnostic, the (term, entry) weights of its response to the uncertain forcing."""
    transient: Floats | None = None
    """(term,): the weights of the transient climate response, if the model gives it."""


def simulations_of_table(
    runs: Sequence[Run], settings: Sensitivity, samplers: dict[str, Sampler]
) -> Simulations:
    """Fit a thin-plate spline to each entry of each diagnostic, over the table of `runs`."""
    assert settings.runs
    tables = select(runs, settings.runs)
    design = _design(tables, list(settings.parameters))
    row_names = []
    for table in tables:
        row_names += [joined(table.model, table.member)] * len(table.time)
    emulator = ThinPlate(design)
    default_dof = max(len(design) / _RUNS_PER_DOF, emulator.polynomial_terms + 1)

    splines = {}
    for name, diagnostic in settings.each_diagnostic().items():
        sampler = samplers[name]
        with concerning(f"the diagnostic '{name}'"):
            if diagnostic.runs:
                run_vectors, simulated = sampler.vectors(diagnostic.runs, "runs")
                vectors = _mean_for_each_row(run_vectors, simulated, row_names)
            else:
                with_table = replace(sampler, runs=[*sampler.runs, *runs])
                vectors, _ = with_table.vectors([settings.runs], "runs")
            splines[name] = emulator.fit(vectors, diagnostic.spline_df or default_dof)
    return Simulations(
        design=design,
        emulator=emulator,
        splines=splines,
        # These runs do not tell the forcings apart, so an error scales their whole response.
        forcing_parts={name: spline.weights for name, spline in splines.items()},
    )


def _design(tables: Sequence[Run], parameters: list[str]) -> Floats:
    """The tables' columns of parameters, as (run, parameter)."""
    first = tables[0]
    if first.time.unit != "row":
        raise InputError(f"{first.name} must be a table with a row for each run, and no dates")
    headers = [folded(name) for name in first.space.names]
    columns = []
    for name in parameters:
        if folded(name) not in headers:
            raise InputError(
                f"{first.name} has no column for the parameter '{name}'; "
                f"{suggestion(name, first.space.names)}"
            )
        columns.append(headers.index(folded(name)))
    design = np.vstack([table.load()[:, columns] for table in tables])
    incomplete = np.isnan(design).any(axis=1)
    if incomplete.any():
        raise InputError(f"{first.dataset}: row {incomplete.argmax() + 1} lacks a parameter")
    return design


def _mean_for_each_row(vectors: Floats, runs: Sequence[Run], row_names: list[str]) -> Floats:
    """From (run, entry) to (row, entry): the mean of the runs whose model or member a row names."""
    means = []
    for row in row_names:
        belonging = [
            number
            for number, run in enumerate(runs)
            if row and row in (run.model, run.member, joined(run.model, run.member))
        ]
        if not belonging:
            raise InputError(
                f"no run belongs to the row '{row}' of `runs`; its `model` or `member` column "
                f"must name one of {listing(joined(run.model, run.member) for run in runs)}"
            )
        means.append(vectors[belonging].mean(axis=0))
    return np.array(means)
