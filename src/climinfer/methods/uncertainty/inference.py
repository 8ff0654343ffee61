"""All that is reported of one statistical model in one case."""

from dataclasses import dataclass

from climinfer.core.arrays import Floats
from climinfer.core.seeds import Stream
from climinfer.methods.shared.verdicts import Estimate
from climinfer.methods.uncertainty.fit import Fit, Problem, normal_fit, restricted_fit
from climinfer.methods.uncertainty.information import standard_errors
from climinfer.methods.uncertainty.intervals import Intervals, calibrated_change, of_kind
from climinfer.methods.uncertainty.prediction import Prediction, predict
from climinfer.methods.uncertainty.settings import Uncertainty


@dataclass(frozen=True)
class Inference:
    """A fit, with its errors, its intervals and what it predicts."""

    fit: Fit
    standard_errors: Floats
    """(quantity,)"""
    intervals: dict[str, Intervals]
    """By kind, as the study asks for them."""
    finding_limits: Floats
    """The calibrated interval of the change, whatever the study asks for, as (end,)."""
    prediction: Prediction
    new_run: Estimate
    """The median and the interval of the prediction."""


def infer(problem: Problem, settings: Uncertainty, stream: Stream, threads: int) -> Inference:
    fit = problem.fit()
    intervals: dict[str, Intervals] = {
        kind: of_kind(kind, fit, settings.level, settings.replicates, stream, threads)
        for kind in dict.fromkeys(settings.intervals)
    }
    prediction = predict(restricted_fit(fit))
    return Inference(
        fit=fit,
        standard_errors=standard_errors(fit),
        intervals=intervals,
        finding_limits=calibrated_change(normal_fit(fit), settings.level),
        prediction=prediction,
        new_run=prediction.interval(settings.level),
    )
