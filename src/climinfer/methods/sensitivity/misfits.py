"""The whitened differences between a model and the observations, at every point of a grid."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.methods.sensitivity.evidence import Evidence
from climinfer.methods.sensitivity.grid import Grid
from climinfer.methods.sensitivity.simulations import Simulations


@dataclass(frozen=True)
class Misfits:
    """How far the model is from one diagnostic's observations."""

    whitened: Floats
    """(mode, point): s, the whitened model less the whitened observations."""
    least_r2: Floats
    """(truncation,): the least r2 on the grid with 1, 2... EOFs, up to all that are scanned."""
    forcing_products: Floats | None
    """(2, point): s'g and g'g, with g the whitened response to the uncertain forcing, if any."""

    @cached_property
    def r2(self) -> Floats:
        """The sum over modes of s^2, as (point,) (Lewis 2013, equation A2)."""
        return np.einsum("kp,kp->p", self.whitened, self.whitened)

    def r2_with_forcing_error(self, error: float) -> Floats:
        """As (point,), if the uncertain forcing is 1 + error times the stated one.

        |s + error g|^2 = r2 + 2 error s'g + error^2 g'g
        """
        if not error:
            return self.r2
        assert self.forcing_products is not None
        return self.r2 + [2 * error, error**2] @ self.forcing_products


def misfits_on_grid(
    grid: Grid, evidence: Mapping[str, Evidence], simulations: Simulations, uncertain_forcing: bool
) -> dict[str, Misfits]:
    """Each diagnostic's whitened differences (Lewis 2013, equation B1, with the opposite sign).

        s[i] = eof[i]' (simulated - observed) / sqrt(variance[i])

    Whitening is linear, so it is applied once to the emulator's weights and not at every point.
    The weights of all diagnostics then stand side by side, and share one pass over the grid.
    """
    weights, observed, misfits = [], {}, {}
    for name, diagnostic in evidence.items():
        scanned, entry_weights = diagnostic.scanned_covariance, diagnostic.entry_weights
        weights.append(scanned.whitened(simulations.splines[name].weights * entry_weights))
        if uncertain_forcing:
            forcing_part = simulations.forcing_parts[name] * entry_weights
            weights.append(diagnostic.covariance.whitened(forcing_part))
        observed[name] = scanned.whitened(diagnostic.whitening.observed.values)
        misfits[name] = Misfits(
            whitened=np.empty((diagnostic.modes, len(grid.points))),
            least_r2=np.full(len(scanned.eofs), np.inf),
            forcing_products=np.zeros((2, len(grid.points))) if uncertain_forcing else None,
        )

    boundaries = np.cumsum([columns.shape[1] for columns in weights])[:-1]
    for block in simulations.emulator.on_grid(np.hstack(weights), grid):
        # Each is (point, mode), and they come in the order in which `weights` was filled.
        emulated = iter(np.split(block.values, boundaries, axis=1))
        for name, misfit in misfits.items():
            differences = next(emulated) - observed[name]
            r2_by_truncation = np.cumsum(differences**2, axis=1)
            misfit.least_r2[:] = np.minimum(misfit.least_r2, r2_by_truncation.min(axis=0))
            s = differences[:, : evidence[name].modes]
            misfit.whitened[:, block.points] = s.T
            if misfit.forcing_products is not None:
                g = next(emulated)
                misfit.forcing_products[:, block.points] = np.vecdot(s, g), np.vecdot(g, g)
    return misfits
