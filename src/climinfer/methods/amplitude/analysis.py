"""From prepared runs to every model's amplitude, and the model to go by."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError
from climinfer.io.results import remark_attributes
from climinfer.io.run import Run, in_common_units
from climinfer.methods.amplitude import record
from climinfer.methods.amplitude.memory import memory, shortest_white_block
from climinfer.methods.amplitude.models import (
    INDICES,
    OUTCOMES,
    Fits,
    fit_model,
)
from climinfer.methods.amplitude.moments import Indicators, internal_variance, member_residuals
from climinfer.methods.amplitude.recommendation import recommended
from climinfer.methods.amplitude.settings import CONTROL, UNBLOCKED, Amplitude
from climinfer.methods.shared.context import Context
from climinfer.methods.shared.labels import labelled, stacked
from climinfer.prepare.curves import without_drift
from climinfer.prepare.selection import select


def analyse(runs: Sequence[Run], settings: Amplitude, context: Context) -> xr.Dataset:
    members = record.ensemble(runs, settings.simulation, "simulation")
    totals = record.ensemble(runs, settings.total, "total") if settings.total else []
    simulated = in_common_units([*members, *totals])
    like, count = simulated[0], len(members)
    observed, warnings = record.observed_record(runs, settings, like), list[str]()
    values = np.array([observed.values, *(record.series(run, like) for run in simulated)])
    steps = record.shared_steps(values, [observed.runs[0], *simulated], warnings)
    z, x, total = values[0, steps], values[1 : 1 + count, steps], values[1 + count :, steps]
    controls = (
        in_common_units([like, *select(context.groups[CONTROL], settings.control)])[1:]
        if settings.control
        else []
    )
    variance, dof = _internal_variance(x, controls, settings)
    if len(total) == 1:
        raise InputError(
            "`total` needs two members to show its internal variance, and has only "
            f"{totals[0].name}"
        )

    samples = [x.mean(axis=0), *(x if settings.members == "each" and count > 1 else ())]
    others = [z, total.mean(axis=0)] if totals else [z]
    internal = np.tile(
        [variance, settings.observed_internal_variance or variance], (len(samples), 1)
    )
    internal[0, 0] /= count
    if totals:
        internal = np.c_[internal, np.full(len(samples), internal_variance(total)[0] / len(total))]
    noise = np.tile(observed.noise[steps], (len(samples), 1))
    data = Indicators.of(np.array([[one, *others] for one in samples]), internal, noise, dof)
    if observed.calibration and observed.from_proxy is not None:
        data = observed.calibration.with_its_error(data, observed.from_proxy[steps])
    fits = {name: fit_model(name, data, settings.level) for name in settings.fitted_models()}

    results = stacked(map(_labelled, fits.values()), "model", fits).assign_coords(
        sample=["", *(run.member or run.name for run in members[: len(samples) - 1])],
        year=like.time.decimal_years[steps],
        indicator=["simulation", "observed", "total"][: len(others) + 1],
    )
    results = results.assign(
        u_r=labelled("sample", data.u_r, "correlation statistic", "1"),
        series=labelled("indicator year", data.series[0], "the indicators", like.units),
        member_series=labelled("member year", x, "each member of the simulation", like.units),
        weight=labelled("year", data.weights[0], "weight of each step", "1"),
        known_variance=labelled(
            "indicator", data.known[0], "specific variance that is taken as known"
        ),
    )
    if count > 1:
        results["member_residual"] = labelled(
            "member year", member_residuals(x), "departure from the ensemble mean", like.units
        )
    block = int(np.prod([step.block or 1 for step in settings.prepare.time or []]))
    unblocked = select(context.groups[UNBLOCKED], settings.control or settings.simulation)
    results.update(memory(unblocked, bool(controls), block))
    model, reason = recommended(fits)
    warnings += _doubts(results, settings, block, observed)
    if line := observed.calibration:
        results.attrs |= {
            "calibration_slope": line.slope,
            "calibration_correlation": line.correlation,
            "calibration_steps": line.steps,
            "calibration_slope_error": np.sqrt(line.slope_error.value),
        }
    return results.assign_attrs(
        remark_attributes([*simulated, *observed.runs, *controls], warnings),
        title="Amplitude of a simulated response",
        references="Fetisova (2015)",
        level=settings.level,
        units=like.units,
        internal_variance=variance,
        recommended=model,
        reason=reason,
    )


def _internal_variance(
    members: Floats, controls: Sequence[Run], settings: Amplitude
) -> tuple[float, float]:
    if settings.internal_variance:
        return settings.internal_variance, np.inf
    if controls:
        residuals = [record.series(without_drift(run, 1)[0], run) for run in controls]
        dof = sum(int(np.isfinite(own).sum()) - 2 for own in residuals)
        return float(sum(np.nansum(own**2) for own in residuals)) / dof, dof
    if len(members) < 2 or not np.ptp(members, axis=0).any():
        raise InputError(
            "one run does not show its internal variance; give more members, a `control`, or "
            "`internal_variance`"
        )
    return internal_variance(members)


def _labelled(fits: Fits) -> xr.Dataset:
    blank = np.full(len(fits.outcome), np.nan)
    results = xr.Dataset(
        {
            "outcome": labelled(
                "sample", np.array(OUTCOMES)[fits.outcome], "whether the solution is proper"
            ),
            "amplitude": labelled(
                "sample point",
                fits.amplitude,
                "simulated over observed response; a lower limit above the upper one means all "
                "outside them",
                "1",
            ),
            "inverse": labelled(
                "sample point", fits.inverse, "observed over simulated response", "1"
            ),
            "dof": labelled("", fits.dof, "degrees of freedom of G"),
            "acceptable": labelled(
                "sample", fits.acceptable.astype(int), "1 if the fit is acceptable"
            ),
        }
        | {
            key: labelled("sample", fits.indices.get(key, blank), key.upper(), "1")
            for key in INDICES
        },
        coords={"point": ["estimate", "lower", "upper"]},
    )
    if fits.parameters is not None and fits.errors is not None:
        size = fits.parameters.shape[2]
        names = [
            f"{kind}_{k + 1}{end}"
            for kind, end in (("loading", 1), ("loading", 2), ("variance", ""))
            for k in range(size)
        ]
        results["parameter_value"] = labelled(
            "sample parameter",
            fits.parameters.reshape(len(blank), -1),
            "loading or specific variance",
        )
        results["parameter_error"] = labelled(
            "sample parameter",
            fits.errors.reshape(len(blank), -1),
            "its standard error; 0 if it is fixed",
        )
        results.coords["parameter"] = names
    return results


def _doubts(
    results: xr.Dataset, settings: Amplitude, block: int, observed: record.Record
) -> list[str]:
    doubts = []
    if not observed.calibration:
        doubts.append(
            "if the observed series is a reconstruction that has lost variance, as those made by "
            "regression have, the amplitude is too high by the same factor"
        )
    else:
        error = np.sqrt(observed.calibration.slope_error.value)
        doubts.append(
            f"the calibration's slope has a standard error of {error:.0%}, which only the "
            "calibrated set holds; the thesis's are too narrow"
        )
    if "internal_acf" in results and (
        (white := shortest_white_block(results)) is None or white > block
    ):
        remedy = f"use blocks of {white}" if white else "use longer blocks, if the record allows"
        doubts.append(
            f"the internal variability is autocorrelated in blocks of {block}, so the thesis's "
            f"sets are too narrow; {remedy}"
        )
    if results.weight.std() > 0.01 * results.weight.mean():
        doubts.append(
            "the thesis's weighted estimates are biased if the forcing varies more in the noisy "
            "period than in the rest, or less, and their sets are too narrow; the calibrated one "
            "is free of both faults"
        )
    if results.sizes["year"] < 40:
        doubts.append(
            f"with only {results.sizes['year']} steps, the thesis's sets and fit indices are rough"
        )
    if results.u_r[0] < -1.65:
        doubts.append("the simulation and the observations are negatively correlated (U_R)")
    elif results.u_r[0] < 1.65:
        doubts.append(
            "the simulation and the observations are not significantly correlated (U_R), so no "
            "estimate is stable"
        )
    return doubts
