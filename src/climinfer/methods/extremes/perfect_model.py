"""Perfect-model detection (Wang et al. 2020, section 5).

Each run in turn stands in for the observations, and the signals are estimated without it. The true
factors are then 1.
"""

from dataclasses import replace

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError
from climinfer.methods.extremes.cases import Case
from climinfer.methods.extremes.factors import KINDS, estimates_by_kind, factor_coordinates
from climinfer.methods.shared.labels import labelled
from climinfer.methods.shared.verdicts import POINTS


def stand_in_estimates(case: Case, level: float, run_number: int) -> Floats:
    """The factors with one run as the observations, as (point, kind, signal); NaN if fits fail."""
    stand_in = case.stand_ins[run_number]
    ensembles = []
    for ensemble, places in zip(case.attribution.ensembles, stand_in.places, strict=True):
        if len(places) == ensemble.member_count:
            raise InputError("`perfect_model` needs more than the one run in each ensemble")
        ensembles.append(ensemble.without(places))
    if not all(ensemble.converged.all() for ensemble in ensembles):
        return np.full((len(POINTS), len(KINDS), len(case.signal_names)), np.nan)
    attribution = replace(case.attribution, observed=stand_in.values, ensembles=tuple(ensembles))
    return np.moveaxis(estimates_by_kind(attribution, level), -1, 0)


def perfect_model_results(case: Case, estimates: Floats) -> xr.Dataset:
    """estimates: those of all the stand-ins, as (run, point, kind, signal)."""
    run_scaling = labelled(
        "run point kind signal", estimates, "scaling factor with one run as observations"
    )
    results = factor_coordinates(case).assign(run_scaling=run_scaling)
    csei = results.run_scaling.sel(point="estimate", kind="csei")
    failures = int(csei.isnull().any("signal").sum())
    if failures:
        case.warnings.append(
            f"the fit failed for {failures} of the {len(estimates)} runs, which are left out"
        )
    return results.assign_coords(run=[stand_in.name for stand_in in case.stand_ins])
