"""How well the model suits each series, and the warnings that follow."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import xarray as xr

from climinfer.core.errors import InputError, listing
from climinfer.methods.compare.nested import Fit
from climinfer.methods.compare.residuals import kurtosis, ljung_box, whiteness
from climinfer.methods.compare.settings import Compare, Scan
from climinfer.methods.compare.varx import Series, Varx

CHECK_LEVEL = 0.05
"""The level of each check of the residuals, shared among the series."""
_MOST_SCANNED = 10


def checks(model: Varx, fits: Sequence[Fit], lags: int) -> xr.Dataset:
    plain = np.array([ljung_box(fit.residuals, model.order, lags) for fit in fits]).T
    tails = np.array([kurtosis(fit.residuals) for fit in fits]).T
    columns = {
        "dof": ([fit.dof for fit in fits], "residual degrees of freedom"),
        "ljung_box": (plain[0], f"Ljung-Box statistic over {lags} lags"),
        "ljung_box_p": (plain[1], "p-value of the Ljung-Box statistic"),
        "whiteness_p": (
            [whiteness(fit, model.order, lags) for fit in fits],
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
            fit = replace(model, order=orders[i]).fit(part)
            p_values[k, i, j] = whiteness(fit, orders[i], lags)
    attrs = {"long_name": "adjusted Ljung-Box p-value", "units": "1"}
    return xr.Dataset(
        {"scan_p": (("series", "scan_order", "scan_components"), p_values, attrs)},
        coords={"scan_order": orders, "scan_components": counts},
    )


def warnings(results: xr.Dataset, model: Varx, settings: Compare) -> list[str]:
    level = CHECK_LEVEL / results.sizes["series"]
    predictors = results.length - model.order - results.dof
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
            (results.kurtosis_p < level / 10) & (results.kurtosis > 1.1),
            "the residuals have heavy tails, as when the variance changes with the season, so the "
            "noise test rejects too often; treat a marginal difference in noise with caution",
        ),
        (
            (results.dof < 3 * predictors) & (not settings.draws),
            "there are too few steps for the chi-square thresholds; turn `monte_carlo` on",
        ),
    ]
    found = [
        f"{listing(results.series.values[where.values])}: {message}"
        for where, message in faults
        if where.any()
    ]
    anomaly = settings.prepare.anomaly
    if anomaly and anomaly.cycle and "cycle" in results.tested:
        found.append(
            "`anomaly` has removed each series's annual cycle, so the cycle step cannot find a "
            "difference in it; drop `anomaly`, or leave 'cycle' out of `steps`"
        )
    return found
