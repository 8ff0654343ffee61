"""How well the model suits each series, and the warnings that follow."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import xarray as xr

from climinfer.core.arrays import Bools
from climinfer.core.errors import InputError, listing
from climinfer.methods.compare import wording
from climinfer.methods.compare.nested import Fit
from climinfer.methods.compare.residuals import kurtosis, ljung_box, whiteness
from climinfer.methods.compare.settings import Compare, Scan
from climinfer.methods.compare.varx import Rows, Series, Varx

CHECK_LEVEL = 0.05
"""The level of each check of the residuals, shared among the series."""
_MOST_SCANNED = 10


def checks(model: Varx, fits: Sequence[Fit], rows: Sequence[Rows], lags: int) -> xr.Dataset:
    fitted = [(fit, one.steps) for fit, one in zip(fits, rows, strict=True)]
    plain = np.array(
        [ljung_box(fit.residuals, model.order, lags, steps) for fit, steps in fitted]
    ).T
    tails = np.array([kurtosis(fit.residuals) for fit in fits]).T
    columns = {
        "rows": ([len(one.steps) for one in rows], "steps that are fitted"),
        "dof": ([fit.dof for fit in fits], "residual degrees of freedom"),
        "ljung_box": (plain[0], f"Ljung-Box statistic over {lags} lags"),
        "ljung_box_p": (plain[1], "p-value of the Ljung-Box statistic"),
        "whiteness_p": (
            [whiteness(fit, model.order, lags, steps) for fit, steps in fitted],
            "adjusted Ljung-Box p-value",
        ),
        "kurtosis": (tails[0], "Mardia kurtosis of the residuals over its Gaussian value"),
        "kurtosis_p": (tails[1], "one-sided p-value of the kurtosis"),
        "spectral_radius": ([model.spectral_radius(fit) for fit in fits], "largest AR root"),
    }
    return xr.Dataset(
        {
            name: ("series", v, {"long_name": text, "units": "1"})
            for name, (v, text) in columns.items()
        }
    )


def scan(model: Varx, series: Sequence[Series], settings: Scan, lags: int) -> xr.Dataset:
    """Whiteness under other orders and numbers of components; NaN where there is no such fit."""
    present = len(series[0].components)
    counts = sorted(set(settings.components or range(1, min(present, _MOST_SCANNED) + 1)))
    if counts[-1] > present:
        raise InputError(f"`scan` asks for {counts[-1]} components, but the series have {present}")
    orders = sorted({*settings.orders, model.order})
    p_values = np.full((len(series), len(orders), len(counts)), np.nan)
    for k, i, j in np.ndindex(*p_values.shape):
        one, count = series[k], counts[j]
        with suppress(InputError):
            part = replace(one, values=one.values[:, :count], components=one.components[:count])
            tried = replace(model, order=orders[i])
            p_values[k, i, j] = whiteness(tried.fit(part), orders[i], lags, tried.rows(part).steps)
    attrs = {"long_name": "adjusted Ljung-Box p-value", "units": "1"}
    return xr.Dataset(
        {"scan_p": (("series", "scan_order", "scan_components"), p_values, attrs)},
        coords={"scan_order": orders, "scan_components": counts},
    )


def warnings(results: xr.Dataset, model: Varx, settings: Compare) -> list[str]:
    level = CHECK_LEVEL / results.sizes["series"]
    predictors = results["rows"] - results.dof
    by_paper = xr.DataArray(_in_pairs(results, ~wording.shuffled(results)), dims="series")
    faults = [
        (
            results.spectral_radius >= 1,
            "the fitted autoregression is unstable, so the tests do not hold; remove the trend "
            "with `detrend`, or use a longer period or a lower `order`",
        ),
        (
            results.whiteness_p < level,
            "the residuals are not white (Ljung-Box), so differences may be overstated; raise "
            "`order`, use fewer components or `detrend`",
        ),
        (
            results.whiteness_p.isnull(),
            "whiteness cannot be tested; that needs three times as many steps as predictors, and "
            "`whiteness_lags` above `order`",
        ),
        (
            (results.spectral_radius < 1)
            & (results.length * (1 - results.spectral_radius) < 25)
            & bool(model.order),
            "the record is short for its persistence, so the AR and total tests can reject up to "
            "three times too often; use a longer period, or `detrend` if a trend is left",
        ),
        (
            (results.kurtosis_p < level / 10) & (results.kurtosis > 1.1) & by_paper,
            "the residuals have heavy tails, as when the variance changes with the season, so the "
            "paper's noise test, which decides here, rejects too often",
        ),
        (
            (results.dof < 3 * predictors) & by_paper & (not settings.draws),
            "there are too few steps for the chi-square thresholds; turn `monte_carlo` on",
        ),
    ]
    found = [
        f"{listing(results.series.values[where.values])}: {message}"
        for where, message in faults
        if where.any()
    ]
    if settings.permutations and not (shuffled := wording.shuffled(results)).all():
        remedy = "a smaller `block_years`" if settings.block_years else "a longer period"
        found.append(
            f"{listing(results.pair.values[~shuffled])}: there are too few years to shuffle, so "
            "the paper's thresholds decide, which need Gaussian noise of one size all year; use "
            f"{remedy}"
        )
    anomaly = settings.prepare.anomaly
    if anomaly and anomaly.cycle and "cycle" in results.tested:
        found.append(
            "`anomaly` has removed each series's annual cycle, so the cycle step cannot find a "
            "difference in it; drop `anomaly`, or leave 'cycle' out of `steps`"
        )
    return found


def _in_pairs(results: xr.Dataset, pairs: Bools) -> Bools:
    """Whether each series is in one of some pairs."""
    ends = np.r_[results["first"].values[pairs], results["second"].values[pairs]]
    return np.isin(np.arange(results.sizes["series"]), ends)
