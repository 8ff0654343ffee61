"""Maximum-likelihood fits of the five statistical models (Mendlik 2016, section 15.5).

    here         thesis    levels
    lm           LM        one value for each model
    lmm          LMM       model, member and year
    lmm-family   LMM-sim   and family
    lmm-het      LMM-het   and a yearly variance for each family
    skew         SN-LMM    and a skew-normal effect of the model

All share one likelihood, and differ in which of its parameters are free. The *parameters* theta are
what the likelihood takes, such as variances. The *quantities* are what is reported, such as
standard deviations.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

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
    Evaluation,
    log_likelihood,
)
from climinfer.methods.uncertainty.sample import Sample

QUANTITIES = ("change", "sd_family", "sd_model", "sd_member", "skewness", "sd_year")
"""In the order of the parameters, so that CHANGE to YEAR are places among these too. Where each
family has a yearly variance, `sd_year` is the root of their mean, and the root of each follows."""

_FLOOR = 1e-8
"""The least variance of models and years, relative to its scale, which counts as zero."""
_TILT_SCALE = 0.2
_START_TILT = 0.8
_LEAST_START_TILT = 0.5
_MOST_ATTEMPTS = 3
_CONVERGED_SLOPE = 1e-2
"""At a maximum, no slope of the log-likelihood per rough standard error is as large."""


class Guess(NamedTuple):
    """Rough values for the optimiser, each as (parameter,)."""

    start: Floats
    """Moment estimates; 0 for a parameter that is not free."""
    scale: Floats
    """Rough standard errors; 1 for a parameter that is not free."""


class Bounds(NamedTuple):
    """The range of theta, each as (parameter,)."""

    lower: Floats
    upper: Floats


class Held(NamedTuple):
    """One of the quantities, by its place, and the value at which a fit keeps it."""

    quantity: int
    value: float


@dataclass(frozen=True)
class Problem:
    """One statistical model for one sample."""

    name: str
    sample: Sample
    restricted: bool = False
    """Whether the likelihood is the restricted one (REML)."""

    @classmethod
    def of(cls, name: str, sample: Sample) -> "Problem":
        """The problem with the sample arranged as the named model sees it."""
        if name == "lm":
            # Restricted, since that gives the usual variance with the divisor n - 1.
            return cls(name, sample.one_value_per_model(), restricted=True)
        if name == "lmm":
            return cls(name, replace(sample, family=sample.model))
        return cls(name, sample)

    @cached_property
    def yearly_variances(self) -> int:
        return self.sample.families if self.name in ("lmm-het", "skew") else 1

    @cached_property
    def free(self) -> Bools:
        """The parameters that the model has and the design can tell apart, as (parameter,)."""
        sample = self.sample
        free = np.ones(YEAR + self.yearly_variances, dtype=bool)
        free[FAMILY] = 1 < sample.families < sample.models
        free[MEMBER] = sample.models < sample.runs
        free[TILT] = self.name == "skew"
        free[YEAR:] = self.name != "lm"
        return free

    @cached_property
    def guess(self) -> Guess:
        """From the spread at each level. The error of a variance v is taken as v sqrt(2 / dof)."""
        sample = self.sample
        years, run_means, squares = sample.run_statistics.T
        first_runs = (
            sample.model_starts[sample.family_starts[:-1]] if self.yearly_variances > 1 else [0]
        )
        year_dofs = np.maximum(np.add.reduceat(years - 1, first_runs), 1)
        var_year = np.add.reduceat(squares, first_runs) / year_dofs
        weather = var_year.mean() / sample.years

        member_dof = max(sample.runs - sample.models, 1)
        about_models = run_means - np.repeat(sample.model_means, sample.runs_per_model)
        within_models = np.sum(about_models**2) / member_dof
        between_models = max(sample.model_means.var(), within_models, weather)
        var_model = between_models / 2 if self.free[FAMILY] else between_models

        start = np.zeros(len(self.free))
        start[CHANGE] = sample.model_means.mean()
        start[FAMILY] = start[MODEL] = var_model
        start[MEMBER] = max(within_models - weather, weather / 4)  # Clear of the bound 0.
        start[YEAR:] = var_year

        var_run = max(within_models, weather, _FLOOR * between_models)
        scale = np.zeros(len(self.free))
        scale[CHANGE] = np.sqrt(between_models / sample.families)
        scale[FAMILY] = between_models * np.sqrt(2 / sample.families)
        scale[MODEL] = var_model * np.sqrt(2 / sample.models)
        scale[MEMBER] = var_run * np.sqrt(2 / member_dof)
        scale[TILT] = _TILT_SCALE
        scale[YEAR:] = var_year * np.sqrt(2 / year_dofs)
        return Guess(start=np.where(self.free, start, 0), scale=np.where(self.free, scale, 1))

    @cached_property
    def bounds(self) -> Bounds:
        floor = _FLOOR * self.guess.scale
        lower = np.zeros(len(self.free))
        upper = np.full(len(self.free), np.inf)
        lower[CHANGE] = -np.inf
        lower[MODEL] = floor[MODEL]
        lower[YEAR:] = floor[YEAR:]
        lower[TILT], upper[TILT] = -1, 1
        return Bounds(lower, upper)

    def evaluate(self, theta: Floats) -> Evaluation:
        sample = self.sample
        return log_likelihood(
            theta, sample.run_statistics, sample.model_starts, sample.family_starts, self.restricted
        )

    def fit(self, start: Floats | None = None, held: Held | None = None) -> "Fit":
        """Maximise the likelihood, from the parameters `start` or else from the guess."""
        theta = (self.guess.start if start is None else start).copy()
        if not self.free[TILT] or (held and held.quantity == TILT):
            return self._climb(theta, held)
        # No skew is a stationary point, with a maximum on either side as often as not.
        if abs(theta[TILT]) <= _LEAST_START_TILT:
            theta[TILT] = _START_TILT
        opposite = theta.copy()
        opposite[TILT] = -_START_TILT * np.sign(theta[TILT])
        fits = self._climb(theta, held), self._climb(opposite, held)
        return max(fits, key=lambda fit: fit.log_likelihood)

    def _climb(self, theta: Floats, held: Held | None) -> "Fit":
        """L-BFGS-B from `theta`, which it overwrites, on x = theta / scale for those that move."""
        moving = self.free.copy()
        held_mean_yearly = None
        if held and held.quantity == YEAR and self.yearly_variances > 1:
            held_mean_yearly = held.value**2
        elif held:
            place, value = _as_parameter(held)
            moving[place] = False
            theta[place] = np.clip(value, self.bounds.lower[place], self.bounds.upper[place])
        scale = self.guess.scale[moving]
        lower = self.bounds.lower[moving] / scale
        upper = self.bounds.upper[moving] / scale
        # The optimiser's tolerance is relative to the loss, which therefore starts near zero.
        offset = self.evaluate(theta).value

        def loss(x: Floats) -> tuple[float, Floats]:
            theta[moving] = x * scale
            if held_mean_yearly is None:
                at_theta = self.evaluate(theta)
            else:
                at_theta = self._evaluate_at_mean_yearly(theta, held_mean_yearly)
            return offset - at_theta.value, -at_theta.gradient[moving] * scale

        x = theta[moving] / scale
        ranges = list(zip(lower, upper, strict=True))
        for _ in range(_MOST_ATTEMPTS):
            x, *_details = optimize.fmin_l_bfgs_b(loss, x, bounds=ranges, factr=10, pgtol=1e-4)
            _, slopes = loss(x)  # This also leaves theta at x.
            slopes_within_bounds = (x - slopes).clip(lower, upper) - x
            converged = bool(np.abs(slopes_within_bounds).max() < _CONVERGED_SLOPE)
            if converged:
                break
        best = self.evaluate(theta)
        return Fit(
            problem=self,
            theta=theta,
            log_likelihood=best.value,
            standard_error=float(np.sqrt(best.change_variance)),
            converged=converged and np.isfinite(best.value),
        )

    def _evaluate_at_mean_yearly(self, theta: Floats, mean: float) -> Evaluation:
        """Rescale the yearly variances in `theta` to this mean, and evaluate.

        With u the variances before and t = c u those after, where c = mean / mean(u), the gradient
        by u follows from the gradient g by t as c (g - g.t / sum(t)).
        """
        factor = mean / theta[YEAR:].mean()
        theta[YEAR:] *= factor
        at_theta = self.evaluate(theta)
        by_yearly = at_theta.gradient[YEAR:]
        by_yearly[:] = factor * (by_yearly - by_yearly @ theta[YEAR:] / theta[YEAR:].sum())
        return at_theta


@dataclass(frozen=True)
class Fit:
    """The maximum of one problem's likelihood."""

    problem: Problem
    theta: Floats
    """(parameter,)"""
    log_likelihood: float
    standard_error: float
    """The standard error of the change, by generalised least squares."""
    converged: bool

    @property
    def at_bound(self) -> Bools:
        """The free parameters that lie at an end of their range, as (parameter,)."""
        lower, upper = self.problem.bounds
        slack = 1e-6 * self.problem.guess.scale
        return self.problem.free & ((self.theta <= lower + slack) | (self.theta >= upper - slack))

    @property
    def interior(self) -> Bools:
        """The other free parameters, as (parameter,)."""
        return self.problem.free & ~self.at_bound

    @property
    def quantities(self) -> Floats:
        """The estimates, as (quantity,); missing where a parameter is not free."""
        zero_variances = self.at_bound
        zero_variances[TILT] = False
        theta = np.where(zero_variances, 0, self.theta)
        return np.where(per_quantity(self.problem.free), quantities_of(theta), np.nan)


def restricted_fit(fit: Fit) -> Fit:
    """The same model, fitted by the restricted likelihood."""
    return replace(fit.problem, restricted=True).fit(fit.theta)


def normal_fit(fit: Fit) -> Fit:
    """The restricted fit without skew. Its mean and variances are sound whatever the skewness,
    while a skewness estimated from few models pulls them about."""
    name = "lmm-het" if fit.problem.name == "skew" else fit.problem.name
    start = fit.theta.copy()
    start[TILT] = 0
    return replace(fit.problem, name=name, restricted=True).fit(start)


def quantities_of(theta: Floats) -> Floats:
    """From (parameter,) to (quantity,): roots of the variances, and the skewness for the tilt."""
    yearly = theta[YEAR:]
    return np.r_[
        theta[CHANGE],
        np.sqrt(theta[[FAMILY, MODEL, MEMBER]]),
        MOST_SKEWNESS * theta[TILT] ** 3,
        np.sqrt(yearly.mean()),
        np.sqrt(yearly) if len(yearly) > 1 else [],
    ]


def per_quantity(flags: Bools) -> Bools:
    """From (parameter,) to (quantity,). `sd_year` has a flag if all yearly variances have it."""
    yearly = flags[YEAR:]
    if len(yearly) == 1:
        return flags
    return np.r_[flags[:YEAR], yearly.all(), yearly]


def _as_parameter(held: Held) -> tuple[int, float]:
    """The place in theta and the value there that give the held quantity."""
    if held.quantity == CHANGE:
        return CHANGE, held.value
    if held.quantity == TILT:
        return TILT, np.cbrt(held.value / MOST_SKEWNESS)
    # Among the quantities, the families' yearly spreads come one later, after `sd_year`.
    place = held.quantity - 1 if held.quantity > YEAR else held.quantity
    return place, held.value**2
