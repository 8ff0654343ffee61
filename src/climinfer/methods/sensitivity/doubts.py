"""What speaks against a posterior: the warnings, and the caveats of the finding."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from scipy import special

from climinfer.core.errors import listing
from climinfer.methods.sensitivity.settings import Sensitivity
from climinfer.methods.shared.labels import number

_PILED = 0.15
"""The density at an end of the grid, over its greatest, from which that end matters."""
_LARGE_SHIFT = 0.75
"""Of the way from the median to the interval's limit."""


def warnings_of(results: xr.Dataset, settings: Sensitivity) -> list[str]:
    return [
        *_grid_doubts(results, settings),
        *_diagnostic_doubts(results),
        *_choice_doubts(results),
        *_prior_doubts(results, settings),
    ]


def caveats(results: xr.Dataset) -> Iterator[str]:
    """The set-up is judged by the first parameter, which is taken for the answer."""
    first = results.isel(parameter=0)
    name, used = first.parameter.item(), results.sel(truncation=results.modes)
    if moved := _unstable(first):
        yield f"The result hangs on the set-up: {name} is {' and '.join(moved[:2])}."
    if (piled := (results.edge_height > _PILED).any("end").values).any():
        names = listing(results.parameter.values[piled])
        yield f"The intervals depend on where the grid of {names} ends."
    if (misfit := (used.min_r2 > used.range_f.sel(end="upper")).values).any():
        names = listing(results.diagnostic.values[misfit])
        yield f"No run fits {names} within natural variability, so the intervals are too narrow."
    if "calibrated" not in results.posterior:
        yield "The controls are too few to calibrate the intervals, which are too narrow."


def _unstable(parameter: xr.Dataset) -> list[str]:
    """The medians that other choices move far, the farthest first."""
    if "choice_shift" not in parameter:
        return []
    median, lower, upper = parameter["quantile"].values[0, :3]
    shifts, choices = parameter.choice_shift.values, parameter.choice.values
    shares = shifts / np.where(shifts > 0, upper - median, lower - median)
    return [
        f"{number(median + shifts[k], parameter.parameter_units.item())} with {choices[k]}"
        for k in np.argsort(-shares)
        if shares[k] > _LARGE_SHIFT
    ]


def _choice_doubts(results: xr.Dataset) -> Iterator[str]:
    for name in results.parameter.values:
        if moved := _unstable(results.sel(parameter=name)):
            yield f"the median of {name} moves by much of its interval: to {listing(moved)}"


def _prior_doubts(results: xr.Dataset, settings: Sensitivity) -> Iterator[str]:
    critical = special.ndtri((1 + settings.level) / 2)
    for name, prior in settings.priors.items():
        alone = results["quantile"].sel(parameter=name, posterior="without_priors").values
        median, lower, upper = alone[:3]
        reach = upper - median if prior.mean > median else median - lower
        if abs(prior.mean - median) > np.hypot(critical * prior.sd, reach):
            yield (
                f"the prior on {name} ({prior.mean:g}) conflicts with the data, which alone give "
                f"{number(median)} ({number(lower)} to {number(upper)}); the posterior lies between"
            )


def _grid_doubts(results: xr.Dataset, settings: Sensitivity) -> list[str]:
    doubts = []
    for name, axis in settings.axes().items():
        own = results.sel(parameter=name).isel(posterior=0)
        low, high = own.run_range.values
        if max(low - axis.first, axis.to - high) > 0.1 * (high - low):
            doubts.append(
                f"the grid of {name} ({axis.first:g} to {axis.to:g}) goes well beyond the runs "
                f"({low:.3g} to {high:.3g}), where the emulator extrapolates; "
                f"{float(own.beyond_runs):.1%} of the probability lies there"
            )
        for end, height, share in zip(
            (axis.first, axis.to), own.edge_height.values, own.edge_probability.values, strict=True
        ):
            if height > _PILED:
                doubts.append(
                    f"probability is piled at the edge {name} = {end:g} ({share:.1%} within a "
                    "step of it), so the interval depends on where the grid ends; widen the grid "
                    "if the parameter can lie beyond"
                )
        if own["quantile"].sel(point="q75") - own["quantile"].sel(point="q25") < 1.5 * axis.step:
            doubts.append(
                f"the grid of {name} is too coarse for its posterior; use a shorter `step`"
            )
    return doubts


def _diagnostic_doubts(results: xr.Dataset) -> list[str]:
    doubts = []
    for name in results.diagnostic.values:
        own = results.sel(diagnostic=name)
        own = own.sel(truncation=own.modes)
        low, high = own.range_f.values
        if own.min_r2 < low or own.min_r2 > high:
            meaning = (
                "no run fits it within the controls' variability"
                if own.min_r2 > high
                else "the controls may vary too much"
            )
            doubts.append(
                f"{name} fails the consistency test, with a least r2 of {float(own.min_r2):.3g} "
                f"outside {low:.3g} to {high:.3g}: {meaning}; see the figure of truncations"
            )
        if own.emulator_error > 1:
            doubts.append(
                f"the emulator's error in {name} is {float(own.emulator_error):.2g} times the "
                "noise, and is not in the intervals; change `spline_df`, or add runs"
            )
        if own.inflation.isnull():
            doubts.append(
                f"{name} has too few control segments for its `truncation` to be calibrated; "
                "the intervals are too narrow"
            )
    for pair in results.pair.values if "pair" in results.coords else ():
        own = results.sel(pair=pair)
        if abs(own.correlation) > max(0.4, 2 / np.sqrt(max(int(own.shared_segments), 1))):
            doubts.append(
                f"{pair} are correlated ({float(own.correlation):.2f}) but taken as "
                "independent, which narrows the intervals"
            )
    return doubts
