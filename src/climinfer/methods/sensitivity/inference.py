"""The posteriors of one set of simulations.

The objective posterior of the parameters theta is (Lewis 2013, equations 1, 3 and B16)

    posterior(theta) ~ product over diagnostics of (1 + r2(theta)/v)^(-(k + v)/2) * sqrt(det(D'D))

with the likelihood of `likelihood.py` and the prior of `Grid.log_prior`. climinfer adds stated
priors, an average over an error in the forcing, and the tempering of each likelihood.
"""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from climinfer.core import limits
from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError, concerning
from climinfer.methods.sensitivity.evidence import Evidence
from climinfer.methods.sensitivity.grid import Grid
from climinfer.methods.sensitivity.likelihood import forest_log_likelihood, log_likelihood
from climinfer.methods.sensitivity.misfits import misfits_on_grid
from climinfer.methods.sensitivity.settings import Normal
from climinfer.methods.sensitivity.simulations import Simulations

_FORCING_SCORES = np.linspace(-3, 3, 41)
"""The errors of the forcing that are averaged over, in standard deviations."""


class Inference:
    """A model compared with the observations at every point of a grid.

    Every log density here is (point,), and holds up to a constant.
    """

    def __init__(
        self,
        grid: Grid,
        evidence: Mapping[str, Evidence],
        simulations: Simulations,
        forcing_error: float = 0,
        priors: Mapping[int, Normal] | None = None,
    ) -> None:
        """forcing_error: a relative standard deviation. priors: by the number of their axis."""
        self.grid = grid
        self.evidence = evidence
        self.simulations = simulations
        self.forcing_error = forcing_error
        self.priors = priors or {}
        self._check_size()
        self.misfits = misfits_on_grid(
            grid, evidence, simulations, uncertain_forcing=bool(forcing_error)
        )
        # A stated prior is one more whitened observation, (theta - mean) / sd, so it enters the
        # Jacobian too. Where the data say nothing of its parameter, the posterior is that prior.
        prior_misfits = np.array(
            [(grid.points[:, axis] - prior.mean) / prior.sd for axis, prior in self.priors.items()]
        ).reshape(-1, len(grid.points))
        self.log_objective_prior = grid.log_prior([*self._whitened_differences(), prior_misfits])
        self.log_stated_priors = -np.sum(prior_misfits**2, axis=0) / 2

    def log_likelihood(self, tempered: bool = False, exact_forcing: bool = False) -> Floats:
        """Of all diagnostics, which are taken to be independent (Lewis 2013, equation 3).

        Unless the forcing is exact, it is averaged over the forcing's normal error, in even steps
        of the standard score z:

            sum over z of exp(-z^2/2) * product over diagnostics of likelihood(z forcing_error)

        If `tempered`, each diagnostic's likelihood is raised to the power 1 / its inflation, which
        multiplies the variance that it implies by the inflation.
        """
        scores = _FORCING_SCORES if self.forcing_error and not exact_forcing else np.zeros(1)
        log_sum = np.full(len(self.grid.points), -np.inf)
        for score in scores:
            log_term = np.full(len(self.grid.points), -(score**2) / 2)
            for name, diagnostic in self.evidence.items():
                r2 = self.misfits[name].r2_with_forcing_error(score * self.forcing_error)
                inflation = self.inflation[name] if tempered else 1
                log_term += log_likelihood(r2, diagnostic.modes, diagnostic.dof) / inflation
            log_sum = np.logaddexp(log_sum, log_term)
        return log_sum

    def log_objective(self, exact_forcing: bool = False) -> Floats:
        """The objective posterior (Lewis 2013, equation 1), with any stated priors."""
        likelihood = self.log_likelihood(exact_forcing=exact_forcing)
        return likelihood + self.log_stated_priors + self.log_objective_prior

    def log_posteriors(self) -> dict[str, Floats]:
        """Every kind of posterior that applies. The first leads: it gives the finding.

        calibrated        tempered likelihood and objective prior, if every inflation is known
        objective         likelihood and objective prior: the paper's
        uniform           likelihood and a flat prior
        forest            the likelihood of Forest et al. (2006) and a flat prior, forcing exact
        forest_corrected  the same with the correction for volume
        exact_forcing     the objective one without the error of the forcing
        without_priors    the leading one without the stated priors, which all others include
        """
        stated, objective_prior = self.log_stated_priors, self.log_objective_prior
        likelihood = self.log_likelihood()
        leading_likelihood = likelihood
        posteriors = {}
        if np.isfinite(list(self.inflation.values())).all():
            leading_likelihood = self.log_likelihood(tempered=True)
            posteriors["calibrated"] = leading_likelihood + stated + objective_prior
        posteriors["objective"] = likelihood + stated + objective_prior
        posteriors["uniform"] = likelihood + stated
        posteriors["forest"] = self._log_forest(volume_corrected=False) + stated
        posteriors["forest_corrected"] = self._log_forest(volume_corrected=True) + stated
        if self.forcing_error:
            posteriors["exact_forcing"] = self.log_objective(exact_forcing=True)
        # With fewer variables than parameters D'D is singular, and the data alone have no prior.
        if self.priors and self._variable_count >= len(self.grid.axes):
            prior_of_data_alone = self.grid.log_prior(self._whitened_differences())
            posteriors["without_priors"] = leading_likelihood + prior_of_data_alone
        return posteriors

    @cached_property
    def best_fit(self) -> Floats:
        """(parameter,): the point of greatest likelihood, that of any stated priors included."""
        likelihood = self.log_likelihood(exact_forcing=True) + self.log_stated_priors
        return self.grid.points[likelihood.argmax()]

    @cached_property
    def inflation(self) -> dict[str, float]:
        """Each diagnostic's `Evidence.inflation`, for its slopes at the best fit."""
        # Row j is one step of the grid along parameter j.
        steps = np.diag([nodes[1] - nodes[0] for nodes in self.grid.axes])
        factors = {}
        for name, diagnostic in self.evidence.items():
            above = self.predicted(name, self.best_fit + steps)
            below = self.predicted(name, self.best_fit - steps)
            factors[name] = diagnostic.inflation(slopes=above - below)
        return factors

    def predicted(self, name: str, points: Floats) -> Floats:
        """A diagnostic's entries, weighted like the observed ones.

        points: (point, parameter). The result is (point, entry).
        """
        entries = self.simulations.emulator.predict(self.simulations.splines[name].weights, points)
        return entries * self.evidence[name].entry_weights

    def fitted(self, name: str) -> Floats:
        """A diagnostic's weighted entries at the best fit, as (entry,)."""
        (entries,) = self.predicted(name, self.best_fit[None])
        return entries

    def _log_forest(self, volume_corrected: bool) -> Floats:
        by_diagnostic = [
            forest_log_likelihood(
                self.misfits[name].r2,
                diagnostic.modes,
                diagnostic.dof,
                parameters=len(self.grid.axes),
                volume_corrected=volume_corrected,
            )
            for name, diagnostic in self.evidence.items()
        ]
        return np.sum(by_diagnostic, axis=0)

    def _whitened_differences(self) -> list[Floats]:
        return [misfit.whitened for misfit in self.misfits.values()]

    @property
    def _variable_count(self) -> int:
        return sum(diagnostic.modes for diagnostic in self.evidence.values())

    def _check_size(self) -> None:
        parameters = len(self.grid.axes)
        variables = self._variable_count
        if variables + len(self.priors) < parameters:
            raise InputError(
                f"{parameters} parameters need at least as many whitened variables, and "
                f"there are {variables}"
            )
        # Each point holds its whitened variables and the prior's D'D.
        with concerning("the grid times the whitened variables"):
            limits.LOADED_VALUES.check(len(self.grid.points) * (variables + parameters**2))
