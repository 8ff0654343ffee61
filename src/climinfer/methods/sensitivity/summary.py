"""The rows of summary.csv, and the findings for the report."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from climinfer.core.errors import listing
from climinfer.core.names import joined
from climinfer.io.summary import Findings, Row, Table
from climinfer.methods.sensitivity.doubts import caveats
from climinfer.methods.sensitivity.layout import (
    ENDS,
    LEADING,
    POSTERIOR_NAMES,
    at_used_truncation,
    estimate_of,
    estimate_with_all_eofs,
    labels_along,
    leading_estimate,
    parameter_in_words,
)
from climinfer.methods.shared.labels import number, percent


class _Quantity(NamedTuple):
    """Something that has posteriors: a parameter, or the transient response."""

    name: str
    units: str
    quantiles: xr.DataArray
    """(posterior, point)"""


def summary_rows(results: xr.Dataset) -> Iterator[Row]:
    level = results.attrs["level"]
    for name, units, quantiles in _quantities(results):
        for kind in labels_along(results, "posterior"):
            yield estimate_of(quantiles.sel(posterior=kind)).row(name, kind, level, units)
        if name in results.parameter:
            yield from _parameter_rows(name, units, results.sel(parameter=name), level)
    if "budget" in results:
        yield from _budget_rows(results, level)
    if "equilibrium" in results:
        yield _sensitivity_row("equilibrium", results.equilibrium, level, _shift_clause(results))
    for name in labels_along(results, "diagnostic"):
        yield from _diagnostic_rows(name, at_used_truncation(results.sel(diagnostic=name)))
    for pair in labels_along(results, "pair"):
        correlation = float(results.correlation.sel(pair=pair))
        note = "too few control segments in common" if np.isnan(correlation) else ""
        yield Row(pair, "correlation", correlation, note=note)


def _parameter_rows(name: str, units: str, parameter: xr.Dataset, level: float) -> Iterator[Row]:
    """The modes of one parameter, and the checks of its posterior."""
    for kind in labels_along(parameter, "posterior"):
        mode = float(parameter.marginal_mode.sel(posterior=kind))
        yield Row(name, f"mode_{kind}", mode, units=units)
    yield Row(name, "best_fit", float(parameter.best_fit), units=units)
    for end in ENDS:
        probability = float(parameter.edge_probability.isel(posterior=LEADING).sel(end=end))
        yield Row(name, f"edge_probability_{end}", probability)
    eof_shifts = abs(parameter.median_without_eof - estimate_with_all_eofs(parameter).value)
    yield Row(name, "largest_shift_without_eof", float(eof_shifts.max()), units=units)
    for ratio in _other_ratios(parameter):
        estimate = estimate_of(parameter.by_aerosol_ratio.sel(aerosol_ratio=ratio))
        yield estimate.row(name, f"objective_aerosol_ratio_{ratio:g}", level, units)
    for choice in labels_along(parameter, "choice"):
        shift = float(parameter.choice_shift.sel(choice=choice))
        yield Row(joined(name, choice), "shift_of_median", shift, units=units)


def _budget_rows(results: xr.Dataset, level: float) -> Iterator[Row]:
    periods = results.budget_periods.item()
    yield _sensitivity_row("energy_budget", results.budget, level, periods)
    for term, units in (("warming", "K"), ("forcing", "W m-2"), ("uptake", "W m-2")):
        value = float(results[f"budget_{term}"])
        yield Row("energy_budget", term, value, units=units, note=periods)


def _sensitivity_row(quantity: str, quantiles: xr.DataArray, level: float, note: str) -> Row:
    """Keeps its limits even if the upper is infinite, where the feedback may not restore."""
    median, lower, upper = estimate_of(quantiles)
    return Row("ecs", quantity, median, lower=lower, upper=upper, level=level, units="K", note=note)


def _diagnostic_rows(name: str, diagnostic: xr.Dataset) -> Iterator[Row]:
    under_f = _range_text(diagnostic.range_f)
    under_chi_square = _range_text(diagnostic.range_chi_square)
    if under_f:
        note = f"5 to 95% under F: {under_f}; chi-square: {under_chi_square}"
    else:
        note = "too few variables to test"
    yield Row(name, "min_r2", float(diagnostic.min_r2), note=note)
    yield Row(name, "min_r2_without_segment_max", float(diagnostic.min_r2_without_segment.max()))
    for key in ("modes", "dof", "segments", "inflation", "emulator_error"):
        yield Row(name, key, float(diagnostic[key]))


def findings(results: xr.Dataset) -> Findings:
    return Findings(
        sentence=" ".join([*_answer(results), *caveats(results)]),
        details=list(_details(results)),
        tables=[_posterior_table(results), _diagnostic_table(results)],
    )


def _answer(results: xr.Dataset) -> Iterator[str]:
    level = percent(results.attrs["level"])
    texts = {
        name: leading_estimate(quantiles).text(units)
        for name, units, quantiles in _quantities(results)
    }
    if results.attrs["model"] != "built-in":
        estimates = "; ".join(
            f"{parameter_in_words(name)} is {text}" for name, text in texts.items()
        )
        kind = results.posterior.values[LEADING]
        yield f"The {kind} posterior gives, as medians with {level} intervals: {estimates}."
        return
    yield (
        f"The effective sensitivity of this record (ecs) is {texts['ecs']} and the transient "
        f"response {texts['tcr']}, as medians with {level} intervals."
    )
    if "budget" in results:
        yield f"A plain energy budget gives {_sensitivity_text(results.budget)}."
    if "equilibrium" in results:
        equilibrium = _sensitivity_text(results.equilibrium)
        yield f"In equilibrium it is {equilibrium}, {_shift_clause(results)}."
    else:
        yield "The sensitivity in equilibrium may be higher."


def _details(results: xr.Dataset) -> Iterator[str]:
    if "calibrated" in results.posterior:
        yield (
            "The calibrated posterior is the paper's objective one, widened by as much as control "
            "segments that were held out show its likelihood to be too sharp."
        )
    if results.attrs["model"] == "built-in":
        yield (
            "These are the parameters of a simple energy balance model with a constant feedback. "
            "Its `ecs` is not the sensitivity from quadrupled CO2 that is quoted for climate "
            "models, whose feedback weakens as the pattern of warming changes."
        )
        yield _budget_detail(results)
    if "pair" in results.coords:
        unknown = results.pair.values[results.correlation.isnull().values]
        if len(unknown):
            yield (
                f"The correlation between {listing(unknown)} is not known, "
                "since their control segments differ."
            )


def _budget_detail(results: xr.Dataset) -> str:
    if "budget" not in results:
        return "An energy budget needs diagnostics of the whole surface and of ocean heat."
    warming = number(float(results.budget_warming), "K")
    forcing = number(float(results.budget_forcing), "W m-2")
    uptake = number(float(results.budget_uptake), "W m-2")
    if not results.budget_full_depth:
        uptake += ", without the deep ocean, which makes it low"
    return (
        f"In the energy budget, from {results.budget_periods.item()} the surface warms by "
        f"{warming} and the forcing rises by {forcing}; the later heat uptake is {uptake}. "
        "Its interval holds the forcing's error only as far as `priors` and "
        "`forcing_uncertainty` state it."
    )


def _posterior_table(results: xr.Dataset) -> Table:
    quantities = _quantities(results)
    headings = [f"{name} ({units})" if units else name for name, units, _ in quantities]
    rows = []
    for kind in labels_along(results, "posterior"):
        estimates = [estimate_of(quantity.quantiles.sel(posterior=kind)) for quantity in quantities]
        rows.append([POSTERIOR_NAMES[kind], *(estimate.text() for estimate in estimates)])
    for ratio in _other_ratios(results):
        by_parameter = results.by_aerosol_ratio.sel(aerosol_ratio=ratio)
        cells = [estimate_of(quantiles).text() for quantiles in by_parameter]
        # The last column, of the transient response, stays empty.
        rows.append([f"objective, north-south aerosol ratio {ratio:g}", *cells, ""])
    return Table(
        title="Posteriors",
        columns=["posterior", *headings],
        rows=rows,
        note=f"Medians, with {percent(results.attrs['level'])} intervals in brackets.",
    )


def _diagnostic_table(results: xr.Dataset) -> Table:
    rows = []
    for name in labels_along(results, "diagnostic"):
        diagnostic = at_used_truncation(results.sel(diagnostic=name))
        rows.append(
            [
                name,
                number(float(diagnostic.modes)),
                number(float(diagnostic.dof)),
                number(float(diagnostic.min_r2)),
                _range_text(diagnostic.range_f),
                _range_text(diagnostic.range_chi_square),
                number(float(diagnostic.inflation)),
                number(float(diagnostic.emulator_error)),
            ]
        )
    return Table(
        title="Diagnostics",
        columns=[
            "diagnostic",
            "EOFs",
            "dof",
            "least r2",
            "5-95% (F)",
            "5-95% (chi-square)",
            "inflation",
            "emulator error",
        ],
        rows=rows,
        note="Inflation is the factor by which the calibrated posterior flattens a "
        "log-likelihood. The emulator's error is in standard deviations of the noise, and "
        "holds the noise of the runs themselves.",
    )


def _quantities(results: xr.Dataset) -> list[_Quantity]:
    quantities = []
    for name in labels_along(results, "parameter"):
        quantiles = results["quantile"].sel(parameter=name)
        quantities.append(_Quantity(name, quantiles.parameter_units.item(), quantiles))
    if "tcr" in results:
        quantities.append(_Quantity("tcr", "K", results.tcr))
    return quantities


def _other_ratios(results: xr.Dataset) -> list[float]:
    """The north-south ratios of aerosol forcing that were tried beside the stated one."""
    return results.aerosol_ratio.values.tolist() if "aerosol_ratio" in results.coords else []


def _range_text(ends: xr.DataArray) -> str:
    return "" if ends.isnull().any() else " to ".join(map(number, ends.values))


def _shift_clause(results: xr.Dataset) -> str:
    mean, sd = results.attrs["shift_mean"], results.attrs["shift_sd"]
    return f"if the feedback weakens by {mean:g} W m-2 K-1 (sd {sd:g})"


def _sensitivity_text(quantiles: xr.DataArray) -> str:
    """A median with its interval in K, or as much of them as is finite."""
    estimate = estimate_of(quantiles)
    if np.isfinite(estimate.upper):
        return estimate.text("K")
    median = number(estimate.value, "K") if np.isfinite(estimate.value) else "no finite value"
    if np.isfinite(estimate.lower):
        return f"{median} (at least {number(estimate.lower)})"
    return median
