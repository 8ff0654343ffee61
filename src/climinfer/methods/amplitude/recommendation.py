"""The model that the thesis's rules choose."""

from typing import NamedTuple

from climinfer.methods.amplitude.factor import FIRST, SECOND
from climinfer.methods.amplitude.models import Fits
from climinfer.methods.amplitude.moments import OBSERVED
from climinfer.methods.amplitude.outcomes import PROPER
from climinfer.methods.amplitude.structures import STRUCTURES

ENSEMBLE_MEAN = 0
"""The sample that the choice and the finding rest on. Any single members follow it."""
_SIGNIFICANT = 1.96
"""Standard errors, for a two-sided test at 5%."""


class Recommendation(NamedTuple):
    model: str
    reason: str


def recommendation(fits: dict[str, Fits]) -> Recommendation:
    """Choose among the fitted models, in the order of section 3.3.

    1. fa22, if it is proper and l22 is significant.
    2. If fa21-over is acceptable and l21 is significant, an acceptable over-identified model with
       three indicators. Among several, climinfer takes the least AIC, which is G - 2 dof.
    3. fa21-over, if it is acceptable.

    Failing these, it is fa21 if that is proper, and otherwise `calibrated`.
    """
    acceptable = {name for name, fit in fits.items() if fit.acceptable[ENSEMBLE_MEAN]}
    if "fa22" in acceptable and _observations_load_on(SECOND, fits["fa22"]):
        return Recommendation(
            "fa22",
            "the observations vary more than one factor and their noise explain, as they would "
            "under other forcings, or if that noise is understated",
        )
    if "fa21-over" in acceptable:
        with_three_indicators = [
            name
            for name, structure in STRUCTURES.items()
            if structure.indicators == 3 and structure.dof and name in acceptable
        ]
        if with_three_indicators and _observations_load_on(FIRST, fits["fa21-over"]):
            return Recommendation(
                min(with_three_indicators, key=lambda name: _aic(fits[name])),
                "the response is significant, and of the acceptable models with three "
                "indicators it has the least AIC",
            )
        return Recommendation("fa21-over", "one factor with known variances fits acceptably")
    if "fa21" in fits and fits["fa21"].outcome[ENSEMBLE_MEAN] == PROPER:
        if "fa21-over" in fits:
            return Recommendation("fa21", "the models with known observational noise do not hold")
        return Recommendation("fa21", "it needs no knowledge of the observations' noise")
    return Recommendation(
        "calibrated",
        "it needs no side condition, and none of the thesis's recommended models was fitted "
        "with a proper solution",
    )


def _observations_load_on(factor: int, fit: Fits) -> bool:
    """Whether their loading on the factor is significantly off zero."""
    assert fit.parameters is not None and fit.errors is not None
    loading = fit.parameters[ENSEMBLE_MEAN, factor, OBSERVED]
    error = fit.errors[ENSEMBLE_MEAN, factor, OBSERVED]
    return bool(abs(loading) > _SIGNIFICANT * error)


def _aic(fit: Fits) -> float:
    return fit.indices["g"][ENSEMBLE_MEAN] - 2 * fit.dof
