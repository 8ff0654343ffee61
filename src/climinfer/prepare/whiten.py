"""The covariance of natural variability, from control segments, and whitening by it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np
import xarray as xr

from climinfer.core import limits
from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import InputError, counted
from climinfer.io.run import Run
from climinfer.prepare.diagnostic import Sampler
from climinfer.prepare.settings import Diagnostic


class Whitener(Protocol):
    def whitened(self, vectors: Floats) -> Floats: ...


@dataclass(frozen=True)
class Covariance:
    """`floor` times the identity plus a part of low rank, so that it is never formed."""

    eofs: Floats
    """(mode, entry), orthonormal."""
    variances: Floats
    """Along them, the floor included."""
    floor: float = 0.0
    shrinkage: float = 0.0

    @classmethod
    def sampled(cls, controls: Floats, errors: Floats | None = None) -> Self:
        """Centred, with the divisor n - 1, plus the variances of independent errors."""
        rows = controls
        if len(controls):
            rows = (controls - controls.mean(axis=0)) / np.sqrt(len(controls) - 1)
        if errors is not None and errors.any():
            limits.ENTRIES_WITH_ERRORS.check(len(errors))
            rows = np.vstack([rows, np.diag(np.sqrt(errors))])
        _, sizes, eofs = np.linalg.svd(rows, full_matrices=False)
        # Tables rounded to a few digits leave false modes well above the rounding of arithmetic.
        rank = int((sizes > 1e-5 * sizes[0]).sum())
        signs = np.sign(eofs[np.arange(len(eofs)), np.abs(eofs).argmax(axis=1)])
        return cls((eofs * signs[:, None])[:rank], sizes[:rank] ** 2)

    def shrunk(self, controls: Floats, least: float = 0) -> "Covariance":
        """Ledoit and Wolf (2004), towards a scaled identity, with the divisor n."""
        count, size = controls.shape
        variances = self.variances * (count - 1) / count
        mean, squares = variances.sum() / size, variances @ variances
        norms = np.sum((controls - controls.mean(axis=0)) ** 2, axis=1)
        error, distance = (norms @ norms / count - squares) / count, squares - size * mean**2
        shrinkage = (
            float(np.clip(error / distance, least, 1)) if distance > 1e-12 * squares else 1.0
        )
        return Covariance(
            self.eofs, (1 - shrinkage) * variances + shrinkage * mean, shrinkage * mean, shrinkage
        )

    def truncated(self, modes: int | None) -> "Covariance":
        """By default all modes, if the controls span every entry."""
        rank, size = self.eofs.shape
        if modes is None and rank < size:
            raise InputError(
                f"the controls span {rank} of the {size} dimensions; give a `truncation`"
            )
        if modes is not None and modes > rank:
            raise InputError(
                f"`truncation` is {modes}, above the rank of the controls' covariance, {rank}; "
                "lower it, or add control segments"
            )
        return Covariance(self.eofs[:modes], self.variances[:modes])

    def whitened(self, vectors: Floats) -> Floats:
        """Along the last axis. Without a floor there is one result for each mode."""
        scores = vectors @ self.eofs.T
        if not self.floor:
            return scores / np.sqrt(self.variances)
        return (
            vectors / np.sqrt(self.floor)
            + scores * (self.variances**-0.5 - self.floor**-0.5) @ self.eofs
        )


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


def covariance_of(whitening: xr.Dataset) -> Covariance:
    return Covariance(whitening.eof.values, whitening.variance.values)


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
