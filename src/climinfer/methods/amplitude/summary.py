"""The rows of summary.csv, and the findings for the report.

A `fit` here is the results at one model and one sample.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from scipy import special

from climinfer.core.intervals import critical_value
from climinfer.core.names import joined
from climinfer.io.summary import Findings, Row, Table, notes
from climinfer.methods.amplitude.goodness import HEURISTIC_INDICES
from climinfer.methods.amplitude.memory import shortest_white_block
from climinfer.methods.amplitude.moments import U_R_LIMIT
from climinfer.methods.amplitude.outcomes import OUTCOMES, PROPER
from climinfer.methods.amplitude.recommendation import ENSEMBLE_MEAN
from climinfer.methods.shared.labels import number, percent
from climinfer.methods.shared.verdicts import Estimate

_DOUBT_ABOUT_CHOICE = (
    "often too narrow for a weak forcing beside another, and for real data the thesis's own "
    "conclusion prefers fa21"
)


def _set_name(model: str) -> str:
    return "Wald" if model.startswith("me") else "Fieller"


def _fault(fit: xr.Dataset) -> str:
    """Why the solution is not proper; empty if it is."""
    return "" if fit.outcome == OUTCOMES[PROPER] else fit.outcome.item()


def _amplitude(fit: xr.Dataset) -> Estimate:
    return Estimate(*fit.amplitude.values)


def summary_rows(results: xr.Dataset) -> Iterator[Row]:
    yield from _overall_rows(results)
    for sample, u_r in zip(results["sample"].values.tolist(), results.u_r.values, strict=True):
        yield Row(sample or "all", "u_r", u_r, p_value=special.ndtr(-u_r))
        for model in results.model.values.tolist():
            fit = results.sel(model=model, sample=sample)
            yield from _model_rows(fit, joined(model, sample), results.attrs["level"])


def _overall_rows(results: xr.Dataset) -> Iterator[Row]:
    attrs = results.attrs
    yield Row("all", "steps", results.sizes["year"])
    yield Row("all", "members", results.sizes["member"])
    squared_units = f"{attrs['units']}2" if attrs["units"] else ""
    yield Row("all", "internal_variance", attrs["internal_variance"], units=squared_units)

    choice = f"{attrs['recommended']}: {attrs['reason']}"
    if attrs["recommended"] not in ("fa21", "calibrated"):
        choice = notes(choice, f"its set is {_DOUBT_ABOUT_CHOICE}")
    yield Row("all", "recommended_model", note=choice)

    if "internal_acf" in results:
        yield Row("all", "shortest_white_block", shortest_white_block(results))
    for key, value in attrs.items():
        if key.startswith("calibration_"):
            yield Row("all", key, value)


def _model_rows(fit: xr.Dataset, subject: str, level: float) -> Iterator[Row]:
    fault = _fault(fit)
    note = fault or _set_name(fit.model.item())
    yield Row(subject, "proper", int(not fault), note=fault)
    yield _amplitude(fit).row(subject, "amplitude", level, note=note)
    yield Estimate(*fit.inverse.values).row(subject, "inverse_amplitude", level, note=note)
    if fault:
        return
    if fit.dof:
        yield Row(subject, "g", float(fit.g), p_value=special.chdtrc(int(fit.dof), float(fit.g)))
        for key in HEURISTIC_INDICES:
            yield Row(subject, key, float(fit[key]))
    if "parameter" in fit.coords:
        yield from _parameter_rows(fit, subject, level)


def _parameter_rows(fit: xr.Dataset, subject: str, level: float) -> Iterator[Row]:
    """The free parameters, with normal intervals."""
    for name, value, error in zip(
        fit.parameter.values, fit.parameter_value.values, fit.parameter_error.values, strict=True
    ):
        if error > 0:
            half_width = critical_value(level) * error
            lower, upper = value - half_width, value + half_width
            yield Row(subject, str(name), value, lower=lower, upper=upper, level=level)


def meaning(amplitude: Estimate) -> str:
    """What the confidence set says of the simulated response, in words."""
    if not amplitude.known:
        return ""
    if amplitude.covers(1):
        if amplitude.covers(0):
            return "the data cannot tell no response (0) from one of the right size (1)"
        if amplitude.bounded:
            return "the response may be of the right size"
        return "there is a response, but its size cannot be told"
    if amplitude.bounded and amplitude.lower > 0:
        return f"the simulated response is too {'large' if amplitude.lower > 1 else 'small'}"
    if amplitude.opposite:
        return "the simulated response has the opposite sign to the observed one"
    if amplitude.covers(0):
        return "the simulated response is not of the right size, and may be absent"
    return "the simulated response is not of the right size"


def findings(results: xr.Dataset) -> Findings:
    attrs = results.attrs
    ensemble_mean = results.isel(sample=ENSEMBLE_MEAN)
    calibrated = _amplitude(ensemble_mean.sel(model="calibrated"))
    sentence = (
        f"At the {percent(attrs['level'])} level, {meaning(calibrated)}: {_size_text(calibrated)}."
    )
    if calibrated.bounded and calibrated.lower > 1 and "calibration_slope" not in attrs:
        sentence += " A reconstruction that has lost variance would give the same."
    details = [
        "The amplitude is the simulated response over the observed one. The finding rests on the "
        "calibrated set, which allows for autocorrelation and for the errors of the internal "
        "variance and of a proxy's calibration.",
        f"The correlation statistic U_R is {number(float(ensemble_mean.u_r))}; above {U_R_LIMIT} "
        "it is significant at 5%.",
    ]
    if attrs["recommended"] != "calibrated":
        details.append(_choice_text(ensemble_mean))
    return Findings(sentence, details, [_models_table(results)])


def _size_text(amplitude: Estimate) -> str:
    """The estimate and its set. There may be no estimate, and the set may be no interval."""
    no_estimate = "the simulation shows too little response to give an estimate"
    if np.isnan(amplitude.value):
        if amplitude.bounded:
            limits = f"{number(amplitude.lower)} to {number(amplitude.upper)}"
            return f"{no_estimate}, but the limits are {limits}"
        return f"{no_estimate}, and the confidence set is {amplitude.shape}"
    if amplitude.bounded:
        return f"the amplitude is {amplitude.text()}"
    return (
        f"the amplitude is {number(amplitude.value)}, and the confidence set is {amplitude.shape}"
    )


def _choice_text(ensemble_mean: xr.Dataset) -> str:
    def amplitude_text(model: str) -> str:
        return _amplitude(ensemble_mean.sel(model=model)).text()

    model, reason = ensemble_mean.attrs["recommended"], ensemble_mean.attrs["reason"]
    text = f"The thesis's rules choose {model}, since {reason}. It gives {amplitude_text(model)}."
    if model == "fa21":
        return text
    if "fa21" in ensemble_mean.model and not _fault(ensemble_mean.sel(model="fa21")):
        return f"{text} That is {_DOUBT_ABOUT_CHOICE}, which gives {amplitude_text('fa21')}."
    return f"{text} That is {_DOUBT_ABOUT_CHOICE}."


def _models_table(results: xr.Dataset) -> Table:
    """Every model for the ensemble mean, and the recommended one for each single member."""
    rows = []
    for sample in results["sample"].values.tolist():
        models = [results.attrs["recommended"]] if sample else results.model.values.tolist()
        for model in models:
            fit = results.sel(model=model, sample=sample)
            rows.append([joined(model, sample), _set_name(model), *_fit_cells(fit)])
    index_names = [key.upper() for key in HEURISTIC_INDICES]
    return Table(
        title="Models",
        columns=["model", "set", "amplitude", "G", *index_names, "reading"],
        rows=rows,
        note="A fit is acceptable with GFI from 0.9, AGFI from 0.8, SRMR up to 0.08 and CFI from "
        "0.95.",
    )


def _fit_cells(fit: xr.Dataset) -> list[str]:
    amplitude = _amplitude(fit)
    fault = _fault(fit)
    g = f"{number(float(fit.g))} on {int(fit.dof)}" if fit.dof and not fault else ""
    indices = ["" if np.isnan(fit[key]) else f"{float(fit[key]):.3f}" for key in HEURISTIC_INDICES]
    poor_fit = "" if fault or fit.acceptable else "the fit is poor"
    return [amplitude.text(), g, *indices, notes(fault, meaning(amplitude), poor_fit)]
