"""The names, dimensions and meanings under which the estimates go into results.nc."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from climinfer.methods.shared.labels import labelled
from climinfer.methods.shared.verdicts import POINTS, Estimate
from climinfer.methods.uncertainty.diagnostics import LEVELS, VARIANCES, Diagnostics
from climinfer.methods.uncertainty.fit import QUANTITIES, per_quantity
from climinfer.methods.uncertainty.inference import Inference
from climinfer.methods.uncertainty.series import Series
from climinfer.methods.uncertainty.shares import JOINT_SOURCES, SOURCES


def label_inference(inference: Inference, families: Sequence[str]) -> xr.Dataset:
    fit = inference.fit
    quantities = list(QUANTITIES)
    if fit.problem.yearly_variances > 1:
        quantities += [f"sd_year_{family}" for family in families]
    limits = [intervals.limits for intervals in inference.intervals.values()]
    failures = [intervals.failed_refits for intervals in inference.intervals.values()]
    at_bound = per_quantity(fit.at_bound).astype(float)
    # `lm` is fitted by the restricted likelihood, whose value compares with no other.
    log_likelihood = np.nan if fit.problem.restricted else fit.log_likelihood
    prediction = inference.prediction
    return xr.Dataset(
        {
            "estimate": labelled("quantity", fit.quantities, "maximum-likelihood estimate"),
            "standard_error": labelled(
                "quantity", inference.standard_errors, "from the information"
            ),
            "at_bound": labelled("quantity", at_bound, "1 at a bound"),
            "limits": labelled("interval quantity end", limits, "confidence interval"),
            "finding_limits": labelled(
                "end", inference.finding_limits, "the change's calibrated interval"
            ),
            "failed_replicates": labelled("interval", failures, "bootstrap refits that failed"),
            "loglik": labelled("", log_likelihood, "log-likelihood"),
            "parameters": labelled("", fit.problem.free.sum(), "free parameters"),
            "converged": labelled("", int(fit.converged), "1 if the fit converged"),
            "prediction": labelled("point", inference.new_run, "change of a new run"),
            "predicted_change": labelled("node", prediction.changes, "change of a new run"),
            "predicted_density": labelled("node", prediction.density, "its probability density"),
        },
        coords={
            "quantity": quantities,
            "interval": list(inference.intervals),
            "end": ["lower", "upper"],
            "point": ["median", "lower", "upper"],
        },
    )


def label_shares(shares: Sequence[Estimate]) -> xr.Dataset:
    meaning = "share of the variance of a run's change"
    return xr.Dataset(
        {"variance_share": labelled("source limit", shares, meaning, "1")},
        coords={"source": list(SOURCES), "limit": list(POINTS)},
    )


def label_joint_shares(shares: Mapping[str, Sequence[Estimate]]) -> xr.Dataset:
    if not shares:
        return xr.Dataset()
    meaning = "share of the variance of the change in a run of any scenario"
    return xr.Dataset(
        {"joint_share": labelled("group joint_source limit", list(shares.values()), meaning, "1")},
        coords={"group": list(shares), "joint_source": list(JOINT_SOURCES)},
    )


def label_series(series: Series, runs: Sequence[str]) -> xr.Dataset:
    return xr.Dataset(
        {
            "series": labelled("run year", series.values, "yearly values"),
            "curve": labelled("run year", series.curves, "loess curve"),
            "anomaly": labelled(
                "run scenario_year", series.anomalies, "detrended years about the run's change"
            ),
        },
        coords={"run": list(runs), "year": series.years, "scenario_year": series.scenario_years},
    )


def label_diagnostics(diagnostics: Diagnostics, names: Mapping[str, Sequence[str]]) -> xr.Dataset:
    """`names` has those of the runs, models and families, under each of `LEVELS`."""
    residuals = labelled(
        "run scenario_year", diagnostics.year_residuals, "semi-standardised residual"
    )
    results = xr.Dataset(
        {"year_residual": residuals},
        coords={"variance": list(VARIANCES)} | {level: list(names[level]) for level in LEVELS},
    )
    for level in LEVELS:
        effects, influence = diagnostics.effects[level], diagnostics.influence[level]
        results[f"{level}_effect"] = labelled(level, effects, "empirical Bayes effect")
        results[f"{level}_cook"] = labelled(level, influence.cook, "Cook's distance", "1")
        results[f"{level}_covtrace"] = labelled(
            level, influence.covariance_trace, "covariance trace", "1"
        )
        results[f"{level}_rvc"] = labelled(
            f"{level} variance", influence.variance_change, "relative variance change", "1"
        )
    results["marginal_residual"] = labelled(
        "run scenario_year", diagnostics.marginal_residuals, "departure from the expected change"
    )
    return results
