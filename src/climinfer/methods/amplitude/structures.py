"""The models of table 1. Each is a special case of equation 2.5.16,

    x       = l11 f1          + e1
    z       = l21 f1 + l22 f2 + e2
    x_total = l31 f1 + l32 f2 + e3.

The first factor f1 is the response to the forcing, and the second, f2, is the part of the response
to all forcings that is uncorrelated with it. Both have the variance 1. The variances of the e are
the specific variances. The amplitude is l11 / l21.
"""

from dataclasses import dataclass

import numpy as np

from climinfer.core.arrays import Bools
from climinfer.methods.amplitude.factor import FIRST, KINDS, SECOND, SPECIFIC
from climinfer.methods.amplitude.moments import OBSERVED, SIMULATION, TOTAL


@dataclass(frozen=True)
class Structure:
    """Which parameters a model leaves free. The loadings on the first factor always are."""

    indicators: int
    """2, or 3 with the all-forcing simulation."""
    on_second_factor: tuple[int, ...] = ()
    """The indicators that load on the second factor."""
    free_variances: tuple[int, ...] = ()
    """The indicators whose specific variance is fitted. The rest keep the known one."""
    wald: bool = False
    """Whether the confidence set is Wald's rather than Fieller's."""

    @property
    def dof(self) -> int:
        """The distinct covariances less the free parameters; 0 for a just-identified model."""
        covariances = self.indicators * (self.indicators + 1) // 2
        parameters = self.indicators + len(self.on_second_factor) + len(self.free_variances)
        return covariances - parameters

    @property
    def shares_second_factor(self) -> bool:
        return len(self.on_second_factor) > 1

    @property
    def free(self) -> Bools:
        """The parameters that the solver moves, as (kind, indicator).

        A factor on which only one indicator loads just adds the squared loading to that indicator's
        variance. It is fitted as a part of the specific variance, since the gradient by the loading
        vanishes at zero, where the solver would be trapped.
        """
        free = np.zeros((KINDS, self.indicators), dtype=bool)
        free[FIRST] = True
        free[SECOND if self.shares_second_factor else SPECIFIC, self.on_second_factor] = True
        free[SPECIFIC, self.free_variances] = True
        return free


STRUCTURES = {
    # Equations 2.3.1, 2.3.14 and 2.5.2, which are just-identified.
    "me": Structure(2, free_variances=(OBSERVED,), wald=True),
    "fa21": Structure(2, free_variances=(OBSERVED,)),
    "fa22": Structure(2, on_second_factor=(OBSERVED,)),
    # Equations 2.5.9 and 2.5.4, which are over-identified.
    "me-over": Structure(2, wald=True),
    "fa21-over": Structure(2),
    # Equation 2.5.16, and its over-identified cases with the ordinal numbers of table 1.
    "fa32": Structure(3, on_second_factor=(OBSERVED, TOTAL), free_variances=(SIMULATION,)),
    "fa32-1": Structure(3, on_second_factor=(OBSERVED, TOTAL)),
    "fa32-2": Structure(3, on_second_factor=(TOTAL,), free_variances=(SIMULATION,)),
    "fa32-3": Structure(3, on_second_factor=(OBSERVED,), free_variances=(SIMULATION,)),
    "fa32-4": Structure(3, on_second_factor=(TOTAL,)),
    "fa32-5": Structure(3, on_second_factor=(OBSERVED,)),
    "fa31-1": Structure(3, free_variances=(SIMULATION,)),
    "fa31-2": Structure(3),
}
