"""The rows of summary.csv, and the findings for the report."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from climinfer.core.names import joined
from climinfer.io.summary import Findings, Row, Table
from climinfer.methods.amplitude.models import PROPER
from climinfer.methods.amplitude.pseudoproxy.analysis import NO_NOISE, UNWEIGHTED, WEIGHTED
from climinfer.methods.shared.labels import number, percent
from climinfer.methods.shared.verdicts import covering


def scores(results: xr.Dataset, experiment: str, model: str) -> dict[str, float]:
    """Shares are of the proper solutions, except `proper` itself."""
    own = results.sel(experiment=experiment, model=model)
    outcome = own.outcome.dropna("repeat").values
    found = {"repeats": len(outcome), "proper": float(np.mean(outcome == PROPER))}
    if not found["proper"]:
        return found
    own = own.isel(repeat=np.flatnonzero(outcome == PROPER))
    estimates, limits = own.amplitude.values[:, 0], own.amplitude.values[:, 1:]
    bounded = np.isfinite(limits[:, 0]) & (limits[:, 0] <= limits[:, 1])
    right = (
        covering(limits, 1)
        & ~covering(limits, 0)
        & (own.u_r.values >= 1.65)
        & (own.acceptable.values == 1)
    )
    shares = {
        "coverage": covering(limits, 1),
        "bounded": bounded,
        "conclusive": right,
        "precise": right & bounded,
    }
    errors = {"median": np.median(estimates), "median_error": np.median(np.abs(estimates - 1))}
    return found | {key: float(values.mean()) for key, values in shares.items()} | errors


def _every(results: xr.Dataset) -> Iterator[tuple[str, str, dict[str, float]]]:
    for experiment in results.experiment.values.tolist():
        for model in results.model.values.tolist():
            yield experiment, model, scores(results, experiment, model)


def summary_rows(results: xr.Dataset) -> Iterator[Row]:
    for experiment, model, own in _every(results):
        yield from (Row(joined(experiment, model), key, value) for key, value in own.items())


def findings(results: xr.Dataset) -> Findings:
    every = {(experiment, model): own for experiment, model, own in _every(results)}

    def score(experiment: str, model: str, key: str) -> float:
        return every.get((experiment, model), {}).get(key, np.nan)

    even = [
        name for name in results.experiment.values.tolist() if name not in (WEIGHTED, UNWEIGHTED)
    ]
    last, first = even[-1], results.model.values[0]
    sentence = (
        f"With {last}, {first} is proper in {score(last, first, 'proper'):.0%} of the repeats."
    )
    if not np.isnan(score(last, "me", "coverage") + score(last, "fa21", "coverage")):
        sentence = (
            f"With {last}, Fieller's {percent(results.attrs['level'])} sets cover the true "
            f"amplitude in {score(last, 'fa21', 'coverage'):.1%} of the proper fits and Wald's in "
            f"{score(last, 'me', 'coverage'):.1%}; they hold 1 but not 0, with a significant "
            f"correlation, in {score(last, 'fa21', 'conclusive'):.0%} and "
            f"{score(last, 'me', 'conclusive'):.0%}."
        )
    details = [
        f"The repeats add new noise to only {int(score(NO_NOISE, first, 'repeats'))} simulated "
        "climates, so the shares hold for those climates, and are less sure than the number of "
        "repeats suggests."
    ]
    if not np.isnan(score(WEIGHTED, "fa21", "median_error")):
        errors, shares = (
            [score(name, "fa21", key) for name in (UNWEIGHTED, WEIGHTED)]
            for key in ("median_error", "precise")
        )
        details.insert(
            0,
            "Where the noise changes, weights take the median error of fa21 from "
            f"{errors[0]:.2g} to {errors[1]:.2g}, "
            f"and its share of precise conclusions from {shares[0]:.0%} to {shares[1]:.0%}.",
        )
    shares_shown = ("proper", "coverage", "bounded", "conclusive", "precise")
    note = (
        "Shares after the first are of the proper solutions. A set is conclusive if it holds 1 "
        "but not 0, with U_R significant and an acceptable fit, and precise if it is bounded too."
    )
    tables = [
        Table(
            experiment.capitalize(),
            ["model", *shares_shown, "median", "median error"],
            [
                [
                    model,
                    *(f"{own[key]:.1%}" if key in own else "" for key in shares_shown),
                    *(number(own.get(key, np.nan)) for key in ("median", "median_error")),
                ]
                for (name, model), own in every.items()
                if name == experiment
            ],
            note * (experiment == NO_NOISE),
        )
        for experiment in results.experiment.values.tolist()
    ]
    return Findings(sentence, details, tables)
