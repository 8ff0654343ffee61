"""How well the model suits each series, and whether another order or fewer components would."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError
from climinfer.methods.compare.nested import Fit
from climinfer.methods.compare.residuals import Kurtosis, LjungBox, kurtosis, ljung_box, whiteness
from climinfer.methods.compare.settings import Scan
from climinfer.methods.compare.varx import Rows, Series, Varx

CHECK_LEVEL = 0.05
"""The level of each check of the residuals, shared among the series."""
_MOST_SCANNED = 10


@dataclass(frozen=True)
class FitCheck:
    """The size of one series's fit, and the checks of its assumptions."""

    rows: int
    dof: int
    ljung_box: LjungBox
    whiteness_p: float
    kurtosis: Kurtosis
    spectral_radius: float


@dataclass(frozen=True)
class WhitenessScan:
    """The whiteness of each series's residuals under several models."""

    orders: list[int]
    component_counts: list[int]
    p_values: Floats
    """(series, order, component count); NaN where there is no such fit, or no test of it."""


def check_fit(model: Varx, fit: Fit, rows: Rows, lags: int) -> FitCheck:
    """`lags` are those of the Ljung-Box test."""
    return FitCheck(
        rows=len(rows.steps),
        dof=fit.dof,
        ljung_box=ljung_box(fit.residuals, model.order, lags, rows.steps),
        whiteness_p=whiteness(fit, model.order, lags, rows.steps),
        kurtosis=kurtosis(fit.residuals),
        spectral_radius=model.spectral_radius(fit),
    )


def scan(model: Varx, all_series: Sequence[Series], settings: Scan, lags: int) -> WhitenessScan:
    """Fit each series again with other orders and numbers of leading components, and test the
    residuals for whiteness. DelSole and Tippett (2024) choose their model so, in Sect. 3."""
    available = len(all_series[0].components)
    counts = sorted(set(settings.components or range(1, min(available, _MOST_SCANNED) + 1)))
    if max(counts) > available:
        raise InputError(
            f"`scan` asks for {max(counts)} components, but the series have {available}"
        )
    orders = sorted({*settings.orders, model.order})
    p_values = np.full((len(all_series), len(orders), len(counts)), np.nan)
    for i, j, k in np.ndindex(*p_values.shape):
        series = all_series[i].leading_components(counts[k])
        variant = replace(model, order=orders[j])
        with suppress(InputError):
            fit = variant.fit(series)
            p_values[i, j, k] = whiteness(fit, variant.order, lags, variant.rows(series).steps)
    return WhitenessScan(orders=orders, component_counts=counts, p_values=p_values)
