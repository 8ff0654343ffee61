"""The models of the thesis's table 1, with their confidence sets and side conditions."""

from dataclasses import dataclass, field

import numpy as np
from scipy import special

from climinfer.core.arrays import Bools, Floats, Ints
from climinfer.methods.amplitude import factor
from climinfer.methods.amplitude.calibrated import calibrated_sets
from climinfer.methods.amplitude.factor import FIRST, SECOND, SPECIFIC
from climinfer.methods.amplitude.moments import Indicators
from climinfer.methods.shared.verdicts import quadratic_limits

OUTCOMES = (
    "proper",
    "side condition failed: the simulation varies no more than its internal variance",
    "side condition failed: no variance is left for a common factor",
    "side condition failed: no variance is left for the second factor",
    "Heywood case: a specific variance is negative",
    "singular information",
    "not converged",
    "the indicators' covariance is singular, or no covariance after weighting",
)
PROPER, NO_RESPONSE, NO_FIRST, NO_SECOND, HEYWOOD, SINGULAR, NOT_CONVERGED, NO_COVARIANCE = range(
    len(OUTCOMES)
)
INDICES = ("g", "gfi", "agfi", "srmr", "cfi")


@dataclass(frozen=True)
class Structure:
    indicators: int
    second: tuple[int, ...] = ()
    """The indicators that load on the second factor."""
    unknown: tuple[int, ...] = ()
    """Those whose specific variance is free."""
    wald: bool = False

    @property
    def dof(self) -> int:
        size = self.indicators
        return size * (size + 1) // 2 - size - len(self.second) - len(self.unknown)

    @property
    def free(self) -> Bools:
        """A lone loading on the second factor is fitted as its square, which has no trap at
        zero."""
        free = np.zeros((3, self.indicators), dtype=bool)
        free[FIRST] = free[SPECIFIC, self.unknown] = True
        free[SECOND if len(self.second) > 1 else SPECIFIC, self.second] = True
        return free


STRUCTURES = {
    "me": Structure(2, unknown=(1,), wald=True),
    "fa21": Structure(2, unknown=(1,)),
    "fa22": Structure(2, (1,)),
    "me-over": Structure(2, wald=True),
    "fa21-over": Structure(2),
    "fa32": Structure(3, (1, 2), (0,)),
    "fa32-1": Structure(3, (1, 2)),
    "fa32-2": Structure(3, (2,), (0,)),
    "fa32-3": Structure(3, (1,), (0,)),
    "fa32-4": Structure(3, (2,)),
    "fa32-5": Structure(3, (1,)),
    "fa31-1": Structure(3, (), (0,)),
    "fa31-2": Structure(3),
}


@dataclass(frozen=True)
class Fits:
    """One model on many samples. Where the solution is not proper, numbers are missing, except for
    the limits of `calibrated`."""

    outcome: Ints
    amplitude: Floats
    """(sample, 3): the estimate and its limits."""
    inverse: Floats
    dof: int = 0
    indices: dict[str, Floats] = field(default_factory=dict)
    parameters: Floats | None = None
    errors: Floats | None = None

    @property
    def acceptable(self) -> Bools:
        """By the thesis's cut-offs; a just-identified model needs only to be proper."""
        if not self.dof:
            return self.outcome == PROPER
        own = self.indices
        return (
            (own["gfi"] >= 0.9)
            & (own["agfi"] >= 0.8)
            & (own["srmr"] <= 0.08)
            & (own["cfi"] >= 0.95)
        )


def fit_model(name: str, data: Indicators, level: float) -> Fits:
    if name == "calibrated":
        amplitude, inverse = calibrated_sets(data, level)
        return Fits(np.where(np.isnan(amplitude[:, 0]), NO_RESPONSE, PROPER), amplitude, inverse)
    size = STRUCTURES[name].indicators
    return fit_covariances(
        name, data.covariance[:, :size, :size], data.known[:, :size], data.count, level
    )


def fit_covariances(name: str, sample: Floats, known: Floats, count: int, level: float) -> Fits:
    structure = STRUCTURES[name]
    usable, free = (
        factor.positive_definite(sample * (1 - 1e-10 * np.eye(len(known.T)))),
        structure.free,
    )
    sample = np.where(usable[:, None, None], sample, np.eye(len(known.T)))
    start, outcome = _start(structure, sample, known)
    solution = factor.solve(
        sample, np.where((outcome == PROPER)[:, None, None], start, np.nan), free, count
    )
    parameters, errors = solution.parameters, np.zeros_like(start)
    # A factor's sign is arbitrary. It is taken so that its first loading is positive.
    for row in (FIRST, SECOND):
        parameters[:, row] *= np.where(parameters[:, row, row, None] < 0, -1, 1)
    errors[:, free] = np.sqrt(solution.covariance.diagonal(0, 1, 2))
    faults = {
        NO_COVARIANCE: ~usable,
        SINGULAR: np.isnan(solution.covariance[:, 0, 0]),
        NOT_CONVERGED: ~solution.converged,
        HEYWOOD: (parameters[:, SPECIFIC, structure.unknown] < 0).any(axis=1),
    }
    if len(structure.second) == 1:
        (own,) = structure.second
        square = parameters[:, SPECIFIC, own] - known[:, own]
        faults[NO_SECOND] = square <= 0
        loading = np.sqrt(np.where(square > 0, square, np.nan))
        parameters[:, SECOND, own], parameters[:, SPECIFIC, own] = loading, known[:, own]
        errors[:, SECOND, own], errors[:, SPECIFIC, own] = (
            errors[:, SPECIFIC, own] / (2 * loading),
            0,
        )
    for fault, where in faults.items():
        outcome = np.where(where & ((outcome == PROPER) | (fault == NO_COVARIANCE)), fault, outcome)
    blank = np.where(outcome == PROPER, 1, np.nan)
    parameters = parameters * blank[:, None, None]
    critical, loadings, covariance = (
        special.ndtri((1 + level) / 2),
        parameters[:, FIRST, :2],
        solution.covariance[:, :2, :2],
    )
    if structure.wald:
        amplitude, inverse = _wald(structure, sample, parameters, count, critical)
    else:
        amplitude, inverse = (
            fieller(loadings, covariance, critical),
            fieller(loadings[:, ::-1], covariance[:, ::-1, ::-1], critical),
        )
    indices = factor.fit_indices(sample, solution, count, structure.dof) if structure.dof else {}
    indices = {key: values * blank for key, values in indices.items()}
    return Fits(
        outcome,
        amplitude,
        inverse,
        structure.dof,
        indices,
        parameters,
        errors * blank[:, None, None],
    )


def fieller(pair: Floats, covariance: Floats, critical: Floats | float) -> Floats:
    """The ratio of the first to the second, and the limits of equation 2.3.25."""
    form = pair[:, None] * pair[..., None] - np.reshape(critical, (-1, 1, 1)) ** 2 * covariance
    with np.errstate(divide="ignore"):
        return np.c_[
            pair[:, 0] / pair[:, 1], quadratic_limits(form[:, 1, 1], form[:, 0, 1], form[:, 0, 0])
        ]


def _wald(
    structure: Structure, sample: Floats, parameters: Floats, count: int, critical: float
) -> tuple[Floats, Floats]:
    """Equations 2.3.10 and 2.5.13."""
    ratio, common = parameters[:, FIRST, 0] / parameters[:, FIRST, 1], parameters[:, FIRST, 1] ** 2
    internal, noise = parameters[:, SPECIFIC].T
    if structure.unknown:
        variance = (sample[:, 0, 0] * (internal + ratio**2 * noise) + internal**2) / sample[
            :, 0, 1
        ] ** 2
    else:
        variance = (internal + ratio**2 * noise) / common + internal * noise / common**2
    offsets = np.outer(critical * np.sqrt(variance / count), [0, -1, 1])
    return ratio[:, None] + offsets, 1 / ratio[:, None] + offsets / ratio[:, None] ** 2


def _start(structure: Structure, sample: Floats, known: Floats) -> tuple[Floats, Ints]:
    """The solution where it has a closed form, and any side condition that then fails."""
    common = sample - known[:, None] * np.eye(structure.indicators)
    start, outcome = (
        np.zeros((len(sample), 3, structure.indicators)),
        np.zeros(len(sample), dtype=np.int64),
    )
    start[:, SPECIFIC] = known
    if structure.dof:
        # Birch's solution for known variances, which is a fair start for the rest too.
        roots = np.sqrt(known)
        values, vectors = np.linalg.eigh(common / roots[:, None] / roots[..., None])
        outcome[values[:, -1] <= 0] = NO_FIRST
        start[:, FIRST] = roots * vectors[..., -1] * np.sqrt(values[:, -1:].clip(0))
        if len(structure.second) > 1:
            start[:, FIRST] = common[:, 0] / np.sqrt(
                np.maximum(common[:, 0, :1], 0.1 * sample[:, 0, :1])
            )
            start[:, FIRST, 0] = np.abs(start[:, FIRST, 0])
    else:
        square = common[:, 0, 0]
        if structure.indicators == 3:
            # The second factor leaves a remainder of rank one, which fixes the first loading.
            (b, c), block = sample[:, 0, 1:].T, common[:, 1:, 1:]
            square = (
                block[:, 0, 0] * c**2 + block[:, 1, 1] * b**2 - 2 * block[:, 0, 1] * b * c
            ) / np.linalg.det(block)
        outcome[square <= 0] = NO_RESPONSE if structure.indicators == 2 else NO_FIRST
        start[:, FIRST] = (
            np.c_[square, sample[:, 0, 1:]] / np.sqrt(np.where(square > 0, square, 1))[:, None]
        )
    rest = common - start[:, FIRST, None] * start[:, FIRST, :, None]
    if len(structure.second) > 1:
        values, vectors = np.linalg.eigh(rest[:, 1:, 1:])
        least = 0.05 * sample[:, 1, 1] * bool(structure.dof)
        outcome[(outcome == PROPER) & (values.sum(axis=1) <= 0) & (not structure.dof)] = NO_SECOND
        start[:, SECOND, 1:] = vectors[..., -1] * np.sqrt(np.maximum(values[:, -1], least))[:, None]
    if not structure.dof:
        own = structure.free[SPECIFIC]
        start[:, SPECIFIC, own] += rest.diagonal(0, 1, 2)[:, own]
    return start, outcome
