"""The whitening stage: a diagnostic of the observations and the controls, and its covariance."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import InputError, counted
from climinfer.io.run import Run
from climinfer.prepare.covariance import Covariance
from climinfer.prepare.diagnostic import Sampler
from climinfer.prepare.settings import Diagnostic


def whiten(runs: Sequence[Run], settings: Diagnostic) -> xr.Dataset:
    """The observed vector, the control segments and their EOFs, all times the root of `share`."""
    sampler = Sampler(runs, settings)
    controls, segments = _controls(sampler)
    entries = sampler.entries()
    root = np.sqrt(entries["share"])
    controls, (errors, error_dof) = controls * root, sampler.error_variances()
    errors = errors * root**2
    covariance = Covariance.sampled(controls, errors)
    sources, starts, stops = _places(segments)
    independent, overlapping = _independent(sources, starts, stops)
    dof: float = min(1.5 * independent, len(controls) - 1) if overlapping else len(controls) - 1
    if segments:
        # Satterthwaite's count for the sum of two estimated variances.
        parts = np.array([controls.var(axis=0, ddof=1).sum(), errors.sum()])
        dof = float(parts.sum() ** 2 / np.sum(parts**2 / [dof, error_dof]))
    dof = settings.dof or (dof if segments else error_dof)
    units = sampler.observed[0].units
    units += " per year" if units and settings.statistic == "trend" else ""
    return xr.Dataset(
        {
            "observed": ("entry", sampler.observation * root),
            "error_variance": ("entry", errors),
            "control": (("segment", "entry"), controls),
            "eof": (("mode", "entry"), covariance.eofs),
            "variance": ("mode", covariance.variances),
            "source": ("segment", np.array(sources, str)),
            "start": ("segment", starts),
            "stop": ("segment", stops),
        }
        | {name: ("entry", values) for name, values in entries.items()},
        attrs={"dof": dof, "overlapping": int(overlapping), "units": units},
    )


def _controls(sampler: Sampler) -> tuple[Floats, list[Run]]:
    """None where the observations' own error is all the noise."""
    if not sampler.settings.control:
        return np.empty((0, len(sampler.observation))), []
    controls, segments = sampler.vectors(sampler.settings.control, "control")
    if len(controls) < 3:
        raise InputError(
            f"there are {counted(len(controls), 'control segment')}, and at least 3 are needed; "
            "let them overlap with `segments: {step: ...}`, or add runs"
        )
    if not np.ptp(controls, axis=0).any():
        raise InputError(f"the control segments of {segments[0].dataset} are all the same")
    return controls, segments


def _places(segments: Sequence[Run]) -> tuple[list[str], Ints, Ints]:
    """A ready-made segment is a source of its own."""
    sources = [
        run.attributes.get("source", f"{run.name} {k + 1}") for k, run in enumerate(segments)
    ]
    starts, stops = (
        np.array([int(run.attributes.get(key, end)) for run in segments], np.int64)
        for key, end in (("start", 0), ("stop", 1))
    )
    return sources, starts, stops


def _independent(sources: list[str], starts: Ints, stops: Ints) -> tuple[int, bool]:
    """How many segments would fit without overlap, and whether these do overlap."""
    covered: dict[str, set[int]] = defaultdict(set)
    for source, start, stop in zip(sources, starts.tolist(), stops.tolist(), strict=True):
        covered[source].update(range(start, stop))
    lengths = dict(zip(sources, (stops - starts).tolist(), strict=True))
    count = sum(len(steps) // lengths[source] for source, steps in covered.items())
    return count, count < len(sources)
