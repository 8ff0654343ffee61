"""The area means of the observations, signals and controls, and their change."""

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats, Ints, ratio
from climinfer.core.errors import InputError
from climinfer.core.settings import period_months
from climinfer.methods.fingerprint.settings import Fingerprint
from climinfer.methods.shared.labels import labelled

Periods = tuple[tuple[str, str], tuple[str, str]]


def changes(
    whitening: xr.Dataset, y: Floats, x: Floats, controls: Floats, settings: Fingerprint
) -> xr.Dataset:
    """Area means by step, and their change. Each component is taken about its own mean."""
    names, years, shares = (whitening[key].values for key in ("component", "year", "share"))
    steps, step = np.unique(years, return_inverse=True)
    if len(steps) < 2:
        return xr.Dataset()
    if "Laplacian 1" in names:
        shares = shares * (names == "Laplacian 1")
    component = np.unique(names, return_inverse=True)[1]
    vectors = np.vstack([y, x, controls])
    vectors -= np.array([np.bincount(component, row) / np.bincount(component) for row in vectors])[
        :, component
    ]
    means = np.array(
        [np.bincount(step, row * shares) / np.bincount(step, shares) for row in vectors]
    )
    weights, span = _change_weights(years, component, shares, settings.change)
    change = vectors @ weights
    count, units = len(x), whitening.attrs["units"]
    return xr.Dataset(
        {
            "observed_mean": labelled("year", means[0], "observed area-mean anomaly", units),
            "signal_mean": labelled(
                "signal year", means[1 : 1 + count], "area-mean anomaly of each signal"
            ),
            "control_spread": labelled(
                "year",
                means[1 + count :].std(axis=0, ddof=1),
                "standard deviation of the controls' area means",
                units,
            ),
            "observed_change": labelled("", change[0], f"observed change {span}", units),
            "signal_change": labelled("signal", change[1 : 1 + count], "change of each signal"),
            "change_span": labelled("", span, "how the change is taken"),
        },
        coords={"year": steps},
    )


def _change_weights(
    years: Floats, component: Ints, shares: Floats, periods: Periods | None
) -> tuple[Floats, str]:
    """The weight of each entry in the change, and how the change is taken, in words.

    It is the area mean of each component's own change, so that one with gaps counts with its area.
    A component is left out if it lacks a period, or for a trend over half of the steps.
    """

    def summed(values: Floats) -> Floats:
        """Over the entries of each entry's component."""
        return np.bincount(component, values).astype(float)[component]

    steps, counts = np.unique(years), summed(np.ones(len(years)))
    if periods:
        earlier, later = (
            ((years >= first / 12) & (years < (last + 1) / 12)).astype(float)
            for first, last in map(period_months, periods)
        )
        weights = ratio(later, summed(later)) - ratio(earlier, summed(earlier))
        span = "from " + " to ".join("-".join(period) for period in periods)
    else:
        offsets = years - summed(years) / counts
        length = steps[-1] - steps[0] + np.diff(steps).min()
        weights = length * ratio(offsets, summed(offsets**2), 2 * counts >= counts.max())
        span = f"as the linear trend over all {len(steps)} steps"
    known = ~np.isnan(weights)
    covered = np.sum(known * shares / counts)
    if not covered and periods:
        raise InputError(
            f"each period of `change` needs a step of the data, which run from {steps[0]:g} "
            f"to {steps[-1]:g}"
        )
    if (share := covered / np.sum(shares / counts)) < 0.995:
        span += f", on the {share:.0%} of the area that has the data for it"
    return np.nan_to_num(weights) * shares / covered, span
