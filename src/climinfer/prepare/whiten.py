"""The whitening stage: a diagnostic of the observations and the controls, and its covariance."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import InputError, counted
from climinfer.core.intervals import satterthwaite_dof
from climinfer.io.run import Run
from climinfer.prepare.covariance import Covariance
from climinfer.prepare.diagnostic import Entries, Sampler, Vectors
from climinfer.prepare.observed import ErrorVariances
from climinfer.prepare.settings import Diagnostic

_LEAST_SEGMENTS = 3
_GAIN_FROM_OVERLAP = 1.5
"""Overlapping segments are worth this many times as many as would fit without overlap."""


class _Places(NamedTuple):
    """Where the control segments lie: at steps `start:stop` of their source. All are (segment,)."""

    sources: list[str]
    starts: Ints
    stops: Ints


@dataclass(frozen=True)
class _Noise:
    """The noise in a diagnostic whose entries are each weighted by the root of their share."""

    controls: Floats
    """(segment, entry)"""
    error_variances: Floats
    """(entry,)"""
    covariance: Covariance
    """Of the controls and the errors together."""
    dof: float
    """The covariance's degrees of freedom."""
    overlapping: bool


def whiten(runs: Sequence[Run], settings: Diagnostic) -> xr.Dataset:
    """The observed vector, the control segments and their EOFs, all times the root of `share`."""
    sampler = Sampler(runs, settings)
    controls = _control_vectors(sampler)
    entries = sampler.entries()
    weights = np.sqrt(entries["share"])
    places = _places(controls.runs)
    noise = _estimate_noise(controls.values, places, sampler.error_variances(), weights)
    units = sampler.observed[0].units
    if units and settings.statistic == "trend":
        units += " per year"
    return _as_dataset(sampler.observation * weights, noise, places, entries).assign_attrs(
        dof=settings.dof or noise.dof, overlapping=int(noise.overlapping), units=units
    )


def _as_dataset(observed: Floats, noise: _Noise, places: _Places, entries: Entries) -> xr.Dataset:
    return xr.Dataset(
        {
            "observed": ("entry", observed),
            "error_variance": ("entry", noise.error_variances),
            "control": (("segment", "entry"), noise.controls),
            "eof": (("mode", "entry"), noise.covariance.eofs),
            "variance": ("mode", noise.covariance.variances),
            "source": ("segment", np.array(places.sources, str)),
            "start": ("segment", places.starts),
            "stop": ("segment", places.stops),
            "component": ("entry", entries["component"]),
            "year": ("entry", entries["year"]),
            "share": ("entry", entries["share"]),
        }
    )


def _control_vectors(sampler: Sampler) -> Vectors:
    """There are none where the observations' own error is all the noise."""
    if not sampler.settings.control:
        return Vectors(values=np.empty((0, len(sampler.observation))), runs=[])
    controls = sampler.vectors(sampler.settings.control, "control")
    count = len(controls.values)
    if count < _LEAST_SEGMENTS:
        raise InputError(
            f"there are {counted(count, 'control segment')}, and at least {_LEAST_SEGMENTS} are "
            "needed; let them overlap with `segments: {step: ...}`, or add runs"
        )
    if not np.ptp(controls.values, axis=0).any():
        raise InputError(f"the control segments of {controls.runs[0].dataset} are all the same")
    return controls


def _places(segments: Sequence[Run]) -> _Places:
    """A ready-made segment counts as the only step of a source of its own."""
    sources = []
    starts = np.zeros(len(segments), np.int64)
    stops = np.ones(len(segments), np.int64)
    for i, run in enumerate(segments):
        if run.segment:
            sources.append(run.segment.source)
            starts[i] = run.segment.start
            stops[i] = run.segment.stop
        else:
            sources.append(f"{run.name} {i + 1}")
    return _Places(sources, starts, stops)


def _estimate_noise(
    controls: Floats, places: _Places, errors: ErrorVariances, weights: Floats
) -> _Noise:
    """The covariance of the weighted entries, and its degrees of freedom.

    n segments give n - 1 degrees of freedom. If they overlap, they give 1.5 times as many as would
    fit without overlap (Lewis 2013, section 4, after Allen and Tett 1999), but at most n - 1.
    Satterthwaite's rule then combines these with those of the errors. It is climinfer's choice to
    give it the controls' and the errors' variance, each summed over the entries.

    controls: (segment, entry).
    weights: (entry,).
    """
    controls = controls * weights
    error_variances = errors.variances * weights**2
    covariance = Covariance.sampled(controls, error_variances)

    segments = len(controls)
    fitting = _count_without_overlap(places)
    overlapping = fitting < segments
    if segments:
        control_dof: float = segments - 1
        if overlapping:
            control_dof = min(_GAIN_FROM_OVERLAP * fitting, control_dof)
        control_variance = controls.var(axis=0, ddof=1).sum()
        dof = float(
            satterthwaite_dof((control_variance, control_dof), (error_variances.sum(), errors.dof))
        )
    else:
        dof = errors.dof
    return _Noise(
        controls=controls,
        error_variances=error_variances,
        covariance=covariance,
        dof=dof,
        overlapping=overlapping,
    )


def _count_without_overlap(places: _Places) -> int:
    """The sum over the sources of floor(steps that lie in any segment / length of a segment)."""
    covered_steps: dict[str, set[int]] = defaultdict(set)
    segment_length = {}
    for source, start, stop in zip(
        places.sources, places.starts.tolist(), places.stops.tolist(), strict=True
    ):
        covered_steps[source].update(range(start, stop))
        segment_length[source] = stop - start
    return sum(len(steps) // segment_length[source] for source, steps in covered_steps.items())
