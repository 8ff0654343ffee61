"""The rows of summary.csv, and the findings for the report."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from climinfer.core.names import joined
from climinfer.io.summary import Findings, Row, Table
from climinfer.methods.amplitude.moments import U_R_LIMIT
from climinfer.methods.amplitude.outcomes import PROPER
from climinfer.methods.amplitude.pseudoproxy.experiments import NO_NOISE, UNWEIGHTED, WEIGHTED
from climinfer.methods.shared.labels import number, percent
from climinfer.methods.shared.verdicts import covering

Scores = dict[str, float]
"""How one model does in one experiment, by the names of summary.csv."""

_SHARES = ("proper", "coverage", "bounded", "conclusive", "precise")
_NOTE_ON_SHARES = (
    "Shares after the first are of the proper solutions. A set is conclusive if it holds 1 "
    "but not 0, with U_R significant and an acceptable fit, and precise if it is bounded too."
)


def scores(results: xr.Dataset, experiment: str, model: str) -> Scores:
    """How a model does where the true amplitude is 1, after the criteria of section 3.4.

    `proper` is a share of all `repeats`. The rest are taken over the proper solutions, and are
    absent if there is none:

        coverage        the set holds 1
        bounded         the set is a finite interval
        conclusive      it holds 1 but not 0, U_R is significant, and the fit is acceptable
        precise         it is both conclusive and bounded
        median          of the estimates
        median_error    the median of |estimate - 1|
    """
    fits = results.sel(experiment=experiment, model=model)
    # An experiment with fewer repeats than the others is padded at the end.
    outcome = fits.outcome.dropna("repeat").values
    is_proper = outcome == PROPER
    of_all_repeats = {"repeats": len(outcome), "proper": float(is_proper.mean())}
    if not is_proper.any():
        return of_all_repeats

    proper = fits.isel(repeat=np.flatnonzero(is_proper))
    estimates = proper.amplitude.sel(point="estimate").values
    limits = proper.amplitude.sel(point=["lower", "upper"]).values
    lower, upper = limits.T
    covers = covering(limits, 1)
    bounded = np.isfinite(lower) & (lower <= upper)
    conclusive = (
        covers
        & ~covering(limits, 0)
        & (proper.u_r.values >= U_R_LIMIT)
        & (proper.acceptable.values == 1)
    )
    return of_all_repeats | {
        "coverage": float(covers.mean()),
        "bounded": float(bounded.mean()),
        "conclusive": float(conclusive.mean()),
        "precise": float((conclusive & bounded).mean()),
        "median": np.median(estimates),
        "median_error": np.median(np.abs(estimates - 1)),
    }


def _scores_by_model(results: xr.Dataset, experiment: str) -> dict[str, Scores]:
    return {model: scores(results, experiment, model) for model in results.model.values.tolist()}


def summary_rows(results: xr.Dataset) -> Iterator[Row]:
    for experiment in results.experiment.values.tolist():
        for model, model_scores in _scores_by_model(results, experiment).items():
            for key, value in model_scores.items():
                yield Row(joined(experiment, model), key, value)


def findings(results: xr.Dataset) -> Findings:
    experiments = results.experiment.values.tolist()
    by_experiment = {name: _scores_by_model(results, name) for name in experiments}
    with_constant_noise = [name for name in experiments if name not in (WEIGHTED, UNWEIGHTED)]
    headline = with_constant_noise[-1]
    sentence = _sentence(headline, by_experiment[headline], results.attrs["level"])

    details = []
    weighted = by_experiment.get(WEIGHTED, {}).get("fa21", {})
    if "median_error" in weighted:
        details.append(_gain_from_weights(by_experiment[UNWEIGHTED]["fa21"], weighted))
    climates = results.basic_set.sel(experiment=NO_NOISE).count()
    details.append(
        f"The repeats add new noise to only {int(climates)} simulated climates, so the shares hold "
        "for those climates, and are less sure than the number of repeats suggests."
    )
    tables = [_table(name, by_model) for name, by_model in by_experiment.items()]
    return Findings(sentence, details, tables)


def _sentence(experiment: str, by_model: dict[str, Scores], level: float) -> str:
    """Fieller's sets beside Wald's, if both were found, or else how the first model fares."""
    fieller, wald = by_model.get("fa21", {}), by_model.get("me", {})
    if "coverage" in fieller and "coverage" in wald:
        return (
            f"With {experiment}, Fieller's {percent(level)} sets cover the true amplitude in "
            f"{fieller['coverage']:.1%} of the proper fits and Wald's in {wald['coverage']:.1%}; "
            "they hold 1 but not 0, with a significant correlation, in "
            f"{fieller['conclusive']:.0%} and {wald['conclusive']:.0%}."
        )
    model = next(iter(by_model))
    proper = by_model[model]["proper"]
    return f"With {experiment}, {model} is proper in {proper:.0%} of the repeats."


def _gain_from_weights(unweighted: Scores, weighted: Scores) -> str:
    return (
        "Where the noise changes, weights take the median error of fa21 from "
        f"{unweighted.get('median_error', np.nan):.2g} to {weighted['median_error']:.2g}, "
        "and its share of precise conclusions from "
        f"{unweighted.get('precise', np.nan):.0%} to {weighted['precise']:.0%}."
    )


def _table(experiment: str, by_model: dict[str, Scores]) -> Table:
    rows = []
    for model, model_scores in by_model.items():
        shares = [f"{model_scores[key]:.1%}" if key in model_scores else "" for key in _SHARES]
        medians = [number(model_scores.get(key, np.nan)) for key in ("median", "median_error")]
        rows.append([model, *shares, *medians])
    return Table(
        title=experiment.capitalize(),
        columns=["model", *_SHARES, "median", "median error"],
        rows=rows,
        note=_NOTE_ON_SHARES if experiment == NO_NOISE else "",
    )
