"""The posteriors of one set of simulations."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr

from climinfer.core import limits
from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError, concerning
from climinfer.core.seeds import generator
from climinfer.methods.sensitivity import posterior
from climinfer.methods.sensitivity.posterior import Grid
from climinfer.methods.sensitivity.settings import Normal
from climinfer.methods.sensitivity.simulations import Simulations
from climinfer.methods.shared import held_out
from climinfer.prepare.covariance import Covariance, covariance_of

_MOST_SCANNED = 60


@dataclass(frozen=True)
class Evidence:
    """One diagnostic's observations and noise."""

    whitening: xr.Dataset
    covariance: Covariance

    @classmethod
    def of(cls, whitening: xr.Dataset, truncation: int | None) -> "Evidence":
        return cls(whitening, covariance_of(whitening).truncated(truncation))

    @property
    def modes(self) -> int:
        return len(self.covariance.eofs)

    @property
    def dof(self) -> float:
        return self.whitening.attrs["dof"]

    @cached_property
    def root(self) -> Floats:
        return np.sqrt(self.whitening.share.values)

    @cached_property
    def scanned(self) -> Covariance:
        """With the modes beyond the truncation that the checks look at."""
        every = covariance_of(self.whitening)
        return every.truncated(
            min(len(every.eofs), max(self.modes + 1, min(2 * self.modes + 10, _MOST_SCANNED)))
        )

    @cached_property
    def folds(self) -> list[held_out.Fold[Covariance]]:
        """Held-out segments get errors of their own, like the observations."""
        errors, random = self.whitening.error_variance.values, generator(0, "errors")
        parts = held_out.folds(self.whitening, lambda rest: Covariance.sampled(rest, errors))
        noisy = [
            fold._replace(segments=random.normal(fold.segments, np.sqrt(errors))) for fold in parts
        ]
        return held_out.truncated(noisy, self.modes)


class Inference:
    def __init__(
        self,
        grid: Grid,
        evidence: Mapping[str, Evidence],
        simulations: Simulations,
        forcing_error: float = 0,
        priors: Mapping[int, Normal] | None = None,
    ) -> None:
        """`priors` are by the number of the grid's axis."""
        self.grid, self.evidence, self.simulations = grid, evidence, simulations
        self.forcing_error, self.priors = forcing_error, priors or {}
        total = sum(one.modes for one in evidence.values())
        if total + len(self.priors) < len(grid.axes):
            raise InputError(
                f"{len(grid.axes)} parameters need at least as many whitened variables, and "
                f"there are {total}"
            )
        with concerning("the grid times the whitened variables"):
            limits.LOADED_VALUES.check(len(grid.points) * (total + len(grid.axes) ** 2))
        self.misfits = {
            name: np.empty((one.modes, len(grid.points))) for name, one in evidence.items()
        }
        """Whitened differences from the observations, as (mode, point)."""
        self.least = {
            name: np.full(len(one.scanned.eofs), np.inf) for name, one in evidence.items()
        }
        """The least r2 under each truncation."""
        self._growth = {name: np.zeros((2, len(grid.points))) for name in evidence if forcing_error}
        self._emulate()
        self.r2 = {name: np.einsum("kp,kp->p", own, own) for name, own in self.misfits.items()}
        # A stated prior is one more whitened observation, so it enters the Jacobian too.
        # Where the data say nothing of its parameter, the posterior is then that prior.
        stated = np.array(
            [(grid.points[:, k] - prior.mean) / prior.sd for k, prior in self.priors.items()]
        ).reshape(-1, len(grid.points))
        self.log_prior = grid.log_prior([*self.misfits.values(), stated])
        self.log_stated = -np.sum(stated**2, axis=0) / 2

    def _emulate(self) -> None:
        weights, observed = [], {}
        for name, one in self.evidence.items():
            weights.append(one.scanned.whitened(self.simulations.splines[name].weights * one.root))
            weights.append(
                one.covariance.whitened(self.simulations.scaled[name] * one.root)[
                    :, : one.modes * bool(self.forcing_error)
                ]
            )
            observed[name] = one.scanned.whitened(one.whitening.observed.values)
        edges = np.cumsum([own.shape[1] for own in weights])[:-1]
        for part, values in self.simulations.emulator.on_grid(np.hstack(weights), self.grid):
            columns = iter(np.split(values, edges, axis=1))
            for name, one in self.evidence.items():
                misfit, scaled = next(columns) - observed[name], next(columns)
                self.misfits[name][:, part] = misfit[:, : one.modes].T
                self.least[name] = np.minimum(
                    self.least[name], np.cumsum(misfit**2, axis=1).min(axis=0)
                )
                if self.forcing_error:
                    self._growth[name][:, part] = (
                        np.vecdot(misfit[:, : one.modes], scaled),
                        np.vecdot(scaled, scaled),
                    )

    def log_likelihood(self, tempered: bool = False, exact_forcing: bool = False) -> Floats:
        """Averaged over the error of the forcing, if it has one."""
        scores = np.zeros(1) if exact_forcing or not self.forcing_error else np.linspace(-3, 3, 41)
        total = np.full(len(self.grid.points), -np.inf)
        for score in scores:
            value, error = np.full(len(total), -(score**2) / 2), score * self.forcing_error
            for name, one in self.evidence.items():
                r2 = (
                    self.r2[name] + [2 * error, error**2] @ self._growth[name]
                    if error
                    else self.r2[name]
                )
                value += posterior.log_likelihood(r2, one.modes, one.dof) / (
                    self.inflation[name] if tempered else 1
                )
            total = np.logaddexp(total, value)
        return total

    def log_objective(self, tempered: bool = False, exact_forcing: bool = False) -> Floats:
        return self.log_likelihood(tempered, exact_forcing) + self.log_stated + self.log_prior

    @cached_property
    def best(self) -> int:
        """The point of greatest likelihood, that of any stated priors included."""
        return int((self.log_likelihood(exact_forcing=True) + self.log_stated).argmax())

    def predicted(self, name: str, points: Floats) -> Floats:
        """A diagnostic's entries, weighted like the observed ones."""
        return (
            self.simulations.emulator.predict(self.simulations.splines[name].weights, points)
            * self.evidence[name].root
        )

    @cached_property
    def inflation(self) -> dict[str, float]:
        """How much more the fitted parameters vary than each likelihood claims; missing if
        unknown."""
        steps = np.diag([axis[1] - axis[0] for axis in self.grid.axes])
        point, factors = self.grid.points[self.best], {}
        for name, one in self.evidence.items():
            slopes = self.predicted(name, point + steps) - self.predicted(name, point - steps)
            # A single variance is estimated without bias, and Student's t allows for its error.
            factors[name] = 1.0 if one.whitening.sizes["entry"] == 1 else _inflation(one, slopes)
        return factors

    def log_posteriors(self) -> dict[str, Floats]:
        likelihood, count = self.log_likelihood() + self.log_stated, len(self.grid.axes)
        known = bool(np.isfinite(list(self.inflation.values())).all())
        leading = self.log_likelihood(tempered=known)
        result = {"calibrated": leading + self.log_stated + self.log_prior} if known else {}
        result |= {"objective": likelihood + self.log_prior, "uniform": likelihood}
        for name, corrected in (("forest", False), ("forest_corrected", True)):
            parts = [
                posterior.forest(self.r2[key], one.modes, one.dof, count, corrected)
                for key, one in self.evidence.items()
            ]
            result[name] = np.sum(parts, axis=0) + self.log_stated
        if self.forcing_error:
            result["exact_forcing"] = self.log_objective(exact_forcing=True)
        if self.priors:
            result["without_priors"] = leading + self.grid.log_prior(list(self.misfits.values()))
        return result


def _inflation(evidence: Evidence, slopes: Floats) -> float:
    white = evidence.covariance.whitened(slopes)
    if not evidence.folds or not white.any():
        return np.nan
    coefficients, misfits, _ = held_out.regressed(evidence.folds, slopes, slopes[0])
    spread = (
        np.mean((coefficients @ white) ** 2)
        * evidence.modes
        / np.linalg.matrix_rank(white, rtol=1e-8)
    )
    return float(spread * (evidence.modes + evidence.dof) / (evidence.dof + misfits.mean()))
