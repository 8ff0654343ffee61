"""Maximum-likelihood fits of the five models."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import optimize

from climinfer.core.arrays import Bools, Floats
from climinfer.methods.uncertainty.likelihood import (
    CHANGE,
    FAMILY,
    MEMBER,
    MODEL,
    MOST_SKEWNESS,
    TILT,
    YEAR,
    log_likelihood,
)
from climinfer.methods.uncertainty.sample import Sample

QUANTITIES = ("change", "sd_family", "sd_model", "sd_member", "skewness", "sd_year")
"""What is reported, in the order of the parameters. Any families' own `sd_year` follow."""
_FLOOR = 1e-8
"""The least variance of models and years, relative to its scale, which counts as zero."""


@dataclass(frozen=True)
class Problem:
    """One model for one sample."""

    name: str
    sample: Sample
    restricted: bool = False

    @classmethod
    def of(cls, name: str, sample: Sample) -> "Problem":
        """`lm` is fitted as is usual for it, with the divisor n - 1."""
        if name == "lm":
            return cls(name, sample.one_value_per_model(), restricted=True)
        return cls(name, replace(sample, family=sample.model) if name == "lmm" else sample)

    @cached_property
    def free(self) -> Bools:
        """The parameters that the model has and the design can tell apart."""
        sample = self.sample
        years = sample.families if self.name in ("lmm-het", "skew") else 1
        levels = [1 < sample.families < sample.models, True, sample.models < len(sample.values)]
        return np.array([True, *levels, self.name == "skew", *[self.name != "lm"] * years])

    @cached_property
    def guess(self) -> tuple[Floats, Floats]:
        """Moment estimates to start from, and rough standard errors to scale by."""
        sample = self.sample
        count, means, squares = sample.runs.T
        firsts = (
            sample.model_starts[sample.family_starts[:-1]] if len(self.free) > YEAR + 1 else [0]
        )
        dofs = np.maximum(np.add.reduceat(count - 1, firsts), 1)
        yearly = np.add.reduceat(squares, firsts) / dofs
        repeats = max(len(means) - sample.models, 1)
        within = (
            np.sum((means - np.repeat(sample.model_means, np.diff(sample.model_starts))) ** 2)
            / repeats
        )
        noise = yearly.mean() / count[0]
        between = max(sample.model_means.var(), within, noise)
        part = between / (1 + self.free[FAMILY])
        start = np.r_[
            sample.model_means.mean(), part, part, max(within - noise, noise / 4), 0, yearly
        ]
        sizes = np.r_[sample.families, sample.models, repeats]
        spreads = np.r_[between, part, max(within, noise, _FLOOR * between)] * np.sqrt(2 / sizes)
        scale = np.r_[np.sqrt(between / sample.families), spreads, 0.2, yearly * np.sqrt(2 / dofs)]
        return np.where(self.free, start, 0), np.where(self.free, scale, 1)

    @cached_property
    def bounds(self) -> Floats:
        floor = _FLOOR * self.guess[1]
        lower = np.r_[-np.inf, 0, floor[MODEL], 0, -1, floor[YEAR:]]
        return np.array([lower, np.where(np.arange(len(lower)) == TILT, 1, np.inf)])

    def evaluate(self, theta: Floats) -> tuple[float, Floats, float]:
        sample = self.sample
        return log_likelihood(
            theta, sample.runs, sample.model_starts, sample.family_starts, self.restricted
        )

    def fit(self, start: Floats | None = None, held: tuple[int, float] | None = None) -> "Fit":
        """`held` fixes one of the reported quantities, given by its number, at a value."""
        starts = [(self.guess[0] if start is None else start).copy()]
        if self.free[TILT] and not (held and held[0] == TILT):
            # No skew is a stationary point, with a maximum on either side as often as not.
            tilt = starts[0][TILT] if abs(starts[0][TILT]) > 0.5 else 0.8
            starts.append(starts[0].copy())
            starts[0][TILT], starts[1][TILT] = tilt, -0.8 * np.sign(tilt)
        return max((self._climb(one, held) for one in starts), key=lambda fit: fit.log_likelihood)

    def _climb(self, theta: Floats, held: tuple[int, float] | None) -> "Fit":
        free, mean_year = self.free.copy(), None
        if held and held[0] == YEAR and len(theta) > YEAR + 1:
            mean_year = held[1] ** 2
        elif held:
            place = held[0] - (held[0] > YEAR)
            free[place] = False
            theta[place] = {CHANGE: held[1], TILT: np.cbrt(held[1] / MOST_SKEWNESS)}.get(
                place, held[1] ** 2
            )
            theta[place] = np.clip(theta[place], *self.bounds[:, place])
        scale = self.guess[1][free]
        lower, upper = self.bounds[:, free] / scale
        offset = self.evaluate(theta)[0]

        def loss(x: Floats) -> tuple[float, Floats]:
            theta[free] = x * scale
            if mean_year is None:
                value, gradient, _ = self.evaluate(theta)
            else:
                factor = mean_year / theta[YEAR:].mean()
                theta[YEAR:] *= factor
                value, gradient, _ = self.evaluate(theta)
                gradient[YEAR:] = factor * (
                    gradient[YEAR:] - gradient[YEAR:] @ theta[YEAR:] / theta[YEAR:].sum()
                )
            return offset - value, -gradient[free] * scale

        x, converged = theta[free] / scale, False
        for _ in range(3):
            bounds = list(zip(lower, upper, strict=True))
            x = optimize.fmin_l_bfgs_b(loss, x, bounds=bounds, factr=10, pgtol=1e-4)[0]
            converged = bool(np.abs((x - loss(x)[1]).clip(lower, upper) - x).max() < 1e-2)
            if converged:
                break
        value, _, variance = self.evaluate(theta)
        return Fit(self, theta, value, float(np.sqrt(variance)), converged and np.isfinite(value))


@dataclass(frozen=True)
class Fit:
    problem: Problem
    theta: Floats
    log_likelihood: float
    standard_error: float
    """Of the change, by generalised least squares."""
    converged: bool

    @property
    def at_bound(self) -> Bools:
        lower, upper = self.problem.bounds
        slack = 1e-6 * self.problem.guess[1]
        return self.problem.free & ((self.theta <= lower + slack) | (self.theta >= upper - slack))

    def per_quantity(self, per_parameter: Bools) -> Bools:
        years = per_parameter[YEAR:]
        return np.r_[per_parameter[:YEAR], years.all(), years if len(years) > 1 else years[:0]]

    @property
    def quantities(self) -> Floats:
        """Missing where a parameter is not free."""
        theta = np.where(self.at_bound & (np.arange(len(self.theta)) != TILT), 0, self.theta)
        return np.where(self.per_quantity(self.problem.free), reported(theta), np.nan)


def reported(theta: Floats) -> Floats:
    years = theta[YEAR:]
    spreads = np.sqrt(
        np.r_[theta[[FAMILY, MODEL, MEMBER]], years.mean(), years if len(years) > 1 else []]
    )
    return np.r_[theta[CHANGE], spreads[:3], MOST_SKEWNESS * theta[TILT] ** 3, spreads[3:]]
