"""Whether the diagnostics' noise is independent, as the product of their likelihoods assumes.

Lewis (2013) raises this in section 3b. The measure used here is climinfer's.
"""

from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats
from climinfer.methods.sensitivity.inference import Inference
from climinfer.methods.sensitivity.layout import MOST_ENTRIES
from climinfer.methods.shared.labels import labelled

_LEAST_SEGMENTS = 8


class Correlation(NamedTuple):
    """Of the noise in two diagnostics. It is missing if they share too few control segments."""

    along_responses: float
    shared_segments: int
    by_entry: Floats
    """(MOST_ENTRIES,), padded with NaN: of each entry of the first with the second's projection."""


class _Place(NamedTuple):
    """Where a control segment was cut from."""

    run: str
    start: int
    stop: int


def noise_correlations(inference: Inference) -> dict[str, Correlation]:
    """For each pair of diagnostics, under the label "first and second"."""
    return {
        f"{first} and {second}": _correlation(inference, first, second)
        for first, second in combinations(inference.evidence, 2)
    }


def _correlation(inference: Inference, first: str, second: str) -> Correlation:
    """The correlation of two diagnostics' projections, over the control segments in both."""
    first_whitening = inference.evidence[first].whitening
    second_whitening = inference.evidence[second].whitening
    first_rows, second_rows = _rows_by_place(first_whitening), _rows_by_place(second_whitening)
    shared = [place for place in first_rows if place in second_rows]
    first_controls = first_whitening.control.values[[first_rows[place] for place in shared]]
    second_controls = second_whitening.control.values[[second_rows[place] for place in shared]]
    first_noise = _projection_on_response(inference, first, first_controls)
    second_noise = _projection_on_response(inference, second, second_controls)

    along_responses = np.nan
    by_entry = np.full(MOST_ENTRIES, np.nan)
    if len(shared) >= _LEAST_SEGMENTS and np.ptp(first_noise) > 0 and np.ptp(second_noise) > 0:
        (along_responses,) = _correlations_with(first_noise, second_noise)
        entries = first_controls.T[:MOST_ENTRIES]
        with np.errstate(invalid="ignore"):  # An entry may be the same in every segment.
            by_entry[: len(entries)] = _correlations_with(second_noise, entries)
    return Correlation(
        along_responses=along_responses, shared_segments=len(shared), by_entry=by_entry
    )


def _projection_on_response(inference: Inference, name: str, controls: Floats) -> Floats:
    """The part of each segment's noise that looks like the response at the best fit.

        projection = whitened(segment)' whitened(fitted response)

    controls: (segment, entry). The result is (segment,).
    """
    covariance = inference.evidence[name].covariance
    return covariance.whitened(controls) @ covariance.whitened(inference.fitted(name))


def _correlations_with(series: Floats, rows: Floats) -> Floats:
    """Of a (segment,) series with each of some (row, segment) others, as (row,)."""
    return np.asarray(np.corrcoef(series, rows))[0, 1:]


def _rows_by_place(whitening: xr.Dataset) -> dict[_Place, int]:
    """Two diagnostics share a segment if it is of one model and member, over the same steps."""
    segments = zip(
        whitening.source.values.tolist(),
        whitening.start.values.tolist(),
        whitening.stop.values.tolist(),
        strict=True,
    )
    return {
        _Place(_without_dataset(source), start, stop): row
        for row, (source, start, stop) in enumerate(segments)
    }


def _without_dataset(source: str) -> str:
    """The rest of "dataset/model/member", or the number of a ready-made "dataset 7", or nothing."""
    _dataset, _, model_and_member = source.partition("/")
    if model_and_member:
        return model_and_member
    _dataset, space, row_number = source.rpartition(" ")
    return row_number if space else ""


def correlations_dataset(correlations: Mapping[str, Correlation]) -> xr.Dataset:
    if not correlations:
        return xr.Dataset()
    pairs = correlations.values()
    return xr.Dataset(
        {
            "correlation": labelled(
                "pair",
                [pair.along_responses for pair in pairs],
                "of the noise along each diagnostic's response",
                "1",
            ),
            "shared_segments": labelled(
                "pair", [pair.shared_segments for pair in pairs], "control segments in both"
            ),
            "entry_correlation": labelled(
                "pair first_entry",
                [pair.by_entry for pair in pairs],
                "of each entry of the first with the second",
                "1",
            ),
        },
        coords={"pair": list(correlations)},
    )
