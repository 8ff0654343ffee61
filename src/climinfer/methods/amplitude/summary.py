"""The rows of summary.csv, and the findings for the report."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from scipy import special

from climinfer.core.names import joined
from climinfer.io.summary import Findings, Row, Table, notes
from climinfer.methods.amplitude.memory import shortest_white_block
from climinfer.methods.amplitude.models import INDICES, OUTCOMES, PROPER
from climinfer.methods.shared.labels import number, percent
from climinfer.methods.shared.verdicts import Estimate

_CHOSEN = (
    "often too narrow for a weak forcing beside another, and for real data the thesis's own "
    "conclusion prefers fa21"
)


def _kind(model: str) -> str:
    return "Wald" if model.startswith("me") else "Fieller"


def _fault(fit: xr.Dataset) -> str:
    return "" if fit.outcome == OUTCOMES[PROPER] else fit.outcome.item()


def summary_rows(results: xr.Dataset) -> Iterator[Row]:
    attrs, level = results.attrs, results.attrs["level"]
    yield Row("all", "steps", results.sizes["year"])
    yield Row("all", "members", results.sizes["member"])
    yield Row(
        "all",
        "internal_variance",
        attrs["internal_variance"],
        units=attrs["units"] and f"{attrs['units']}2",
    )
    doubt = f"its set is {_CHOSEN}" * (attrs["recommended"] not in ("fa21", "calibrated"))
    choice = f"{attrs['recommended']}: {attrs['reason']}"
    yield Row("all", "recommended_model", note=notes(choice, doubt))
    if "internal_acf" in results:
        yield Row("all", "shortest_white_block", shortest_white_block(results))
    yield from (
        Row("all", key, value) for key, value in attrs.items() if key.startswith("calibration_")
    )
    for sample, u_r in zip(results["sample"].values.tolist(), results.u_r.values, strict=True):
        yield Row(sample or "all", "u_r", u_r, p_value=special.ndtr(-u_r))
        for model in results.model.values.tolist():
            yield from _model_rows(
                results.sel(model=model, sample=sample), joined(model, sample), level
            )


def _model_rows(fit: xr.Dataset, subject: str, level: float) -> Iterator[Row]:
    fault, kind = _fault(fit), _kind(fit.model.item())
    yield Row(subject, "proper", int(not fault), note=fault)
    yield Estimate(*fit.amplitude.values).row(subject, "amplitude", level, note=fault or kind)
    yield Estimate(*fit.inverse.values).row(subject, "inverse_amplitude", level, note=fault or kind)
    if fault:
        return
    for key in INDICES if fit.dof else ():
        p_value = special.chdtrc(int(fit.dof), float(fit.g)) if key == "g" else None
        yield Row(subject, key, float(fit[key]), p_value=p_value)
    for name, value, error in (
        zip(
            *(fit[key].values for key in ("parameter", "parameter_value", "parameter_error")),
            strict=True,
        )
        if "parameter" in fit.coords
        else ()
    ):
        if error > 0:
            lower, upper = value + special.ndtri((1 + level) / 2) * error * np.array([-1, 1])
            yield Row(subject, str(name), value, lower, upper, level)


def meaning(amplitude: Estimate) -> str:
    if not amplitude.known:
        return ""
    if amplitude.covers(1):
        if amplitude.covers(0):
            return "the data cannot tell no response (0) from one of the right size (1)"
        return (
            "the response may be of the right size"
            if amplitude.bounded
            else "there is a response, but its size cannot be told"
        )
    if amplitude.bounded and amplitude.lower > 0:
        return f"the simulated response is too {'large' if amplitude.lower > 1 else 'small'}"
    if amplitude.opposite:
        return "the simulated response has the opposite sign to the observed one"
    if amplitude.covers(0):
        return "the simulated response is not of the right size, and may be absent"
    return "the simulated response is not of the right size"


def _recommendation(mean: xr.Dataset) -> str:
    def amplitude(model: str) -> str:
        return Estimate(*mean.amplitude.sel(model=model).values).text()

    model = mean.attrs["recommended"]
    text = f"The thesis's rules choose {model}, since {mean.attrs['reason']}."
    text += f" It gives {amplitude(model)}."
    if model != "fa21":
        text += f" That is {_CHOSEN}"
        proper = "fa21" in mean.model and not _fault(mean.sel(model="fa21"))
        text += f", which gives {amplitude('fa21')}." if proper else "."
    return text


def findings(results: xr.Dataset) -> Findings:
    attrs, mean = results.attrs, results.isel(sample=0)
    calibrated = Estimate(*mean.amplitude.sel(model="calibrated").values)
    size = f"the amplitude is {calibrated.text()}"
    if np.isnan(calibrated.value):
        size = "the simulation shows too little response to give an estimate"
    if not calibrated.bounded:
        size = f"{size.partition(' (')[0]}, and the confidence set is {calibrated.shape}"
    elif np.isnan(calibrated.value):
        size += f", but the limits are {number(calibrated.lower)} to {number(calibrated.upper)}"
    sentence = f"At the {percent(attrs['level'])} level, {meaning(calibrated)}: {size}."
    if calibrated.bounded and calibrated.lower > 1 and "calibration_slope" not in attrs:
        sentence += " A reconstruction that has lost variance would give the same."
    details = [
        "The amplitude is the simulated response over the observed one. The finding rests on the "
        "calibrated set, which allows for autocorrelation and for the errors of the internal "
        "variance and of a proxy's calibration.",
        f"The correlation statistic U_R is {number(float(mean.u_r))}; above 1.65 it is "
        "significant at 5%.",
    ]
    if attrs["recommended"] != "calibrated":
        details.append(_recommendation(mean))
    rows = []
    for sample in results["sample"].values.tolist():
        for model in [attrs["recommended"]] if sample else results.model.values.tolist():
            fit = results.sel(model=model, sample=sample)
            amplitude, fault = Estimate(*fit.amplitude.values), _fault(fit)
            test = "" if fault or not fit.dof else f"{number(float(fit.g))} on {int(fit.dof)}"
            verdict = notes(
                fault,
                meaning(amplitude),
                "the fit is poor" if not (fault or fit.acceptable) else "",
            )
            indices = (
                "" if np.isnan(fit[key]) else f"{float(fit[key]):.3f}" for key in INDICES[1:]
            )
            rows.append(
                [joined(model, sample), _kind(model), amplitude.text(), test, *indices, verdict]
            )
    columns = ["model", "set", "amplitude", "G", *(key.upper() for key in INDICES[1:]), "reading"]
    note = (
        "A fit is acceptable with GFI from 0.9, AGFI from 0.8, SRMR up to 0.08 and CFI from 0.95."
    )
    return Findings(sentence, details, [Table("Models", columns, rows, note)])
