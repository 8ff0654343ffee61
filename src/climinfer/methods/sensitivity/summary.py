"""The rows of summary.csv, and the findings for the report."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from climinfer.core.errors import listing
from climinfer.core.names import joined
from climinfer.io.summary import Findings, Row, Table
from climinfer.methods.sensitivity.doubts import caveats
from climinfer.methods.shared.labels import number, percent
from climinfer.methods.shared.verdicts import Estimate

POSTERIOR_NAMES = {
    "calibrated": "calibrated",
    "objective": "objective (Lewis)",
    "uniform": "uniform prior",
    "forest": "Forest et al.",
    "forest_corrected": "Forest et al., volume corrected",
    "exact_forcing": "objective, forcing exact",
    "without_priors": "without the stated priors",
}


def _parameters(results: xr.Dataset) -> Iterator[tuple[str, str, xr.DataArray]]:
    for name, units in zip(
        results.parameter.values.tolist(), results.parameter_units.values.tolist(), strict=True
    ):
        yield name, units, results["quantile"].sel(parameter=name)
    if "tcr" in results:
        yield "tcr", "K", results.tcr


def _estimate(quantiles: xr.DataArray) -> Estimate:
    return Estimate(*quantiles.values[:3])


def _diagnostics(results: xr.Dataset) -> Iterator[tuple[str, xr.Dataset]]:
    for name in results.diagnostic.values.tolist():
        own = results.sel(diagnostic=name)
        yield name, own.sel(truncation=own.modes)


def _range(limits: xr.DataArray) -> str:
    return "" if limits.isnull().any() else " to ".join(map(number, limits.values))


def summary_rows(results: xr.Dataset) -> Iterator[Row]:
    level = results.attrs["level"]
    for name, units, quantiles in _parameters(results):
        for kind in results.posterior.values.tolist():
            yield _estimate(quantiles.sel(posterior=kind)).row(name, kind, level, units)
        if name not in results.parameter:
            continue
        own = results.sel(parameter=name)
        for kind in results.posterior.values.tolist():
            yield Row(
                name, f"mode_{kind}", float(own.marginal_mode.sel(posterior=kind)), units=units
            )
        yield Row(name, "best_fit", float(own.best_fit), units=units)
        for end in ("lower", "upper"):
            yield Row(name, f"edge_probability_{end}", float(own.edge_probability.sel(end=end)[0]))
        shift = abs(
            own.median_without_eof
            - quantiles.sel(
                posterior="exact_forcing" if "exact_forcing" in results.posterior else "objective",
                point="median",
            )
        )
        yield Row(name, "largest_shift_without_eof", float(shift.max()), units=units)
        for ratio in (
            results.aerosol_ratio.values.tolist() if "aerosol_ratio" in results.coords else ()
        ):
            yield _estimate(own.by_aerosol_ratio.sel(aerosol_ratio=ratio)).row(
                name, f"objective_aerosol_ratio_{ratio:g}", level, units
            )
        for choice in results.choice.values.tolist() if "choice" in results.coords else ():
            shift = own.choice_shift.sel(choice=choice)
            yield Row(joined(name, choice), "shift_of_median", float(shift), units=units)
    yield from _derived_rows(results, level)
    for name, own in _diagnostics(results):
        note = (
            f"5 to 95% under F: {_range(own.range_f)}; chi-square: {_range(own.range_chi_square)}"
        )
        yield Row(
            name,
            "min_r2",
            float(own.min_r2),
            note=note if _range(own.range_f) else "too few variables to test",
        )
        yield Row(name, "min_r2_without_segment_max", float(own.min_r2_without_segment.max()))
        for key in ("modes", "dof", "segments", "inflation", "emulator_error"):
            yield Row(name, key, float(own[key]))
    for pair in results.pair.values.tolist() if "pair" in results.coords else ():
        value = float(results.correlation.sel(pair=pair))
        yield Row(
            pair,
            "correlation",
            value,
            note="too few control segments in common" * bool(np.isnan(value)),
        )


def _derived_rows(results: xr.Dataset, level: float) -> Iterator[Row]:
    """Their upper limits are infinite where the feedback may not restore the balance."""
    if "budget" in results:
        median, lower, upper = results.budget.values[:3]
        periods = results.budget_periods.item()
        yield Row("ecs", "energy_budget", median, lower, upper, level, units="K", note=periods)
        for term, units in (("warming", "K"), ("forcing", "W m-2"), ("uptake", "W m-2")):
            value = float(results[f"budget_{term}"])
            yield Row("energy_budget", term, value, units=units, note=periods)
    if "equilibrium" in results:
        median, lower, upper = results.equilibrium.values[:3]
        yield Row(
            "ecs", "equilibrium", median, lower, upper, level, units="K", note=_shift(results)
        )


def _shift(results: xr.Dataset) -> str:
    mean, sd = results.attrs["shift_mean"], results.attrs["shift_sd"]
    return f"if the feedback weakens by {mean:g} W m-2 K-1 (sd {sd:g})"


def _kelvin(quantiles: xr.DataArray) -> str:
    median, lower, upper = quantiles.values[:3]
    if np.isfinite(upper):
        return _estimate(quantiles).text("K")
    middle = number(median, "K") if np.isfinite(median) else "no finite value"
    return f"{middle} (at least {number(lower)})" if np.isfinite(lower) else middle


def _answer(results: xr.Dataset) -> Iterator[str]:
    level = percent(results.attrs["level"])
    texts = {name: _estimate(q[0]).text(units) for name, units, q in _parameters(results)}
    if results.attrs["model"] != "built-in":
        parts = "; ".join(f"{name} is {text}" for name, text in texts.items())
        kind = results.posterior.values[0]
        yield f"The {kind} posterior gives, as medians with {level} intervals: {parts}."
        return
    yield (
        f"The effective sensitivity of this record (ecs) is {texts['ecs']} and the transient "
        f"response {texts['tcr']}, as medians with {level} intervals."
    )
    if "budget" in results:
        yield f"A plain energy budget gives {_kelvin(results.budget)}."
    if "equilibrium" in results:
        yield f"In equilibrium it is {_kelvin(results.equilibrium)}, {_shift(results)}."
    else:
        yield "The sensitivity in equilibrium may be higher."


def _budget_detail(results: xr.Dataset) -> str:
    if "budget" not in results:
        return "An energy budget needs diagnostics of the whole surface and of ocean heat."
    return (
        f"In the energy budget, from {results.budget_periods.item()} the surface warms by "
        f"{number(float(results.budget_warming), 'K')} and the forcing rises by "
        f"{number(float(results.budget_forcing), 'W m-2')}; the later heat uptake is "
        f"{number(float(results.budget_uptake), 'W m-2')}"
        + (". " if results.budget_full_depth else ", without the deep ocean, which makes it low. ")
        + "Its interval holds the forcing's error only as far as `priors` and "
        "`forcing_uncertainty` state it."
    )


def findings(results: xr.Dataset) -> Findings:
    level, kinds, parameters = (
        percent(results.attrs["level"]),
        results.posterior.values.tolist(),
        list(_parameters(results)),
    )
    details = [
        "The calibrated posterior is the paper's objective one, widened by as much as control "
        "segments that were held out show its likelihood to be too sharp."
    ] * ("calibrated" in kinds)
    if results.attrs["model"] == "built-in":
        details.append(
            "These are the parameters of a simple energy balance model with a constant feedback. "
            "Its `ecs` is not the sensitivity from quadrupled CO2 that is quoted for climate "
            "models, whose feedback weakens as the pattern of warming changes."
        )
        details.append(_budget_detail(results))
    if "pair" in results.coords and (unknown := results.correlation.isnull().values).any():
        details.append(
            f"The correlation between {listing(results.pair.values[unknown])} is not known, "
            "since their control segments differ."
        )
    rows = [
        [
            POSTERIOR_NAMES[kind],
            *(_estimate(own.sel(posterior=kind)).text() for _, _, own in parameters),
        ]
        for kind in kinds
    ]
    for ratio in results.aerosol_ratio.values.tolist() if "aerosol_ratio" in results.coords else ():
        cells = (_estimate(own).text() for own in results.by_aerosol_ratio.sel(aerosol_ratio=ratio))
        rows.append([f"objective, north-south aerosol ratio {ratio:g}", *cells, ""])
    columns = [
        "posterior",
        *(f"{name} ({units})" if units else name for name, units, _ in parameters),
    ]
    checks = [
        [
            name,
            *(number(float(own[key])) for key in ("modes", "dof", "min_r2")),
            _range(own.range_f),
            _range(own.range_chi_square),
            *(number(float(own[key])) for key in ("inflation", "emulator_error")),
        ]
        for name, own in _diagnostics(results)
    ]
    return Findings(
        " ".join([*_answer(results), *caveats(results)]),
        details,
        [
            Table("Posteriors", columns, rows, f"Medians, with {level} intervals in brackets."),
            Table(
                "Diagnostics",
                [
                    "diagnostic",
                    "EOFs",
                    "dof",
                    "least r2",
                    "5-95% (F)",
                    "5-95% (chi-square)",
                    "inflation",
                    "emulator error",
                ],
                checks,
                "Inflation is the factor by which the calibrated posterior flattens a "
                "log-likelihood. The emulator's error is in standard deviations of the noise, and "
                "holds the noise of the runs themselves.",
            ),
        ],
    )
