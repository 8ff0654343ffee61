"""How far a posterior can be trusted: consistency, stability and the emulator's error."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats
from climinfer.methods.sensitivity import posterior
from climinfer.methods.sensitivity.inference import Evidence, Inference
from climinfer.methods.shared.labels import labelled, stacked
from climinfer.prepare.covariance import Covariance

_NEAR_POINTS, _MOST_LEFT_OUT, _MOST_DRAWN = 3000, 100, 200


def diagnostic_checks(inference: Inference) -> xr.Dataset:
    objective = inference.log_objective(exact_forcing=True)
    parts = [_one(inference, name, one, objective) for name, one in inference.evidence.items()]
    return stacked(parts, "diagnostic", inference.evidence)


def _one(inference: Inference, name: str, evidence: Evidence, objective: Floats) -> xr.Dataset:
    grid, whitening, least = inference.grid, evidence.whitening, inference.least[name]
    truncations = np.arange(len(least)) + 1
    by_f, by_chi = posterior.consistent_ranges(truncations - len(grid.axes), evidence.dof)
    errors = evidence.covariance.whitened(
        inference.simulations.splines[name].errors * evidence.root
    )
    fitted, shown = inference.predicted(name, grid.points[[inference.best]])[0], slice(_MOST_DRAWN)
    controls = whitening.control.values
    natural = controls.var(axis=0, ddof=1) if len(controls) else 0
    spread = np.sqrt(natural + whitening.error_variance.values)
    left_out = _without_each_segment(inference, name, evidence)
    return xr.Dataset(
        {
            "modes": labelled("", evidence.modes, "EOFs kept"),
            "dof": labelled("", evidence.dof, "degrees of freedom of the covariance"),
            "segments": labelled("", whitening.sizes["segment"], "control segments"),
            "inflation": labelled(
                "",
                inference.inflation[name],
                "variance of the fit over what the likelihood claims",
                "1",
            ),
            "emulator_error": labelled(
                "",
                np.sqrt(np.mean(errors**2)),
                "cross-validated error, in standard deviations of the noise",
                "1",
            ),
            "min_r2": labelled(
                "truncation", least, "least whitened sum of squares on the grid", "1"
            ),
            "range_f": labelled("truncation end", by_f, "its 5 to 95% range under F", "1"),
            "range_chi_square": labelled(
                "truncation end", by_chi, "its 5 to 95% range under chi-square", "1"
            ),
            "min_r2_without_segment": labelled(
                "left_out", left_out, "least sum of squares without one segment", "1"
            ),
            "median_without_eof": labelled(
                "mode parameter",
                _without_each_eof(inference, name, evidence, objective),
                "posterior median without one EOF",
            ),
            "observed": labelled(
                "entry", (whitening.observed.values / evidence.root)[shown], "observed value"
            ),
            "fitted": labelled(
                "entry", (fitted / evidence.root)[shown], "at the most likely point"
            ),
            "noise": labelled(
                "entry", (spread / evidence.root)[shown], "standard deviation of the noise"
            ),
            "entry_component": labelled("entry", whitening.component.values[shown], "component"),
            "entry_units": labelled("", whitening.attrs["units"], "units of the entries"),
        },
        coords={
            "truncation": truncations,
            "left_out": np.arange(len(left_out)) + 1,
            "mode": np.arange(evidence.modes) + 1,
            "entry": np.arange(len(fitted[shown])) + 1,
            "end": ["lower", "upper"],
        },
    )


def _without_each_eof(
    inference: Inference, name: str, evidence: Evidence, objective: Floats
) -> Floats:
    """The prior stays that of all EOFs."""
    grid, r2 = inference.grid, inference.r2[name]
    others = objective - posterior.log_likelihood(r2, evidence.modes, evidence.dof)
    medians = []
    for misfit in inference.misfits[name]:
        own = posterior.log_likelihood((r2 - misfit**2).clip(0), evidence.modes - 1, evidence.dof)
        probabilities = grid.probabilities(others + own)
        medians.append([grid.quantiles(probabilities, k, [0.5])[0] for k in range(len(grid.axes))])
    return np.array(medians)


def _without_each_segment(inference: Inference, name: str, evidence: Evidence) -> Floats:
    """The minimum is sought among the points that fit best with all segments."""
    near = inference.grid.points[np.argsort(inference.r2[name])[:_NEAR_POINTS]]
    misfits = inference.predicted(name, near) - evidence.whitening.observed.values
    controls, errors = evidence.whitening.control.values, evidence.whitening.error_variance.values
    least = []
    for k in range(0, len(controls), 1 + max(len(controls) - 1, 0) // _MOST_LEFT_OUT):
        white = Covariance.sampled(np.delete(controls, k, axis=0), errors).whitened(misfits)
        least.append(
            np.sum(white[:, : evidence.modes] ** 2, axis=1).min()
            if white.shape[1] >= evidence.modes
            else np.nan
        )
    return np.array(least or [np.nan])


def correlations(inference: Inference) -> xr.Dataset:
    """Between diagnostics, over the control segments that they have in common."""
    names, evidence = list(inference.evidence), inference.evidence
    pairs, values, counts, by_entry = list(combinations(names, 2)), [], [], []
    for pair in pairs:
        shared = _shared_segments([evidence[name] for name in pair])
        controls = [
            evidence[name].whitening.control.values[own]
            for name, own in zip(pair, shared, strict=True)
        ]
        along = []
        for name, own in zip(pair, controls, strict=True):
            response = inference.predicted(name, inference.grid.points[[inference.best]])[0]
            along.append(
                evidence[name].covariance.whitened(own)
                @ evidence[name].covariance.whitened(response)
            )
        enough = len(shared[0]) >= 8 and all(np.ptp(own) > 0 for own in along)
        values.append(np.asarray(np.corrcoef(along))[0, 1] if enough else np.nan)
        counts.append(len(shared[0]))
        by_entry.append(np.full(_MOST_DRAWN, np.nan))
        if enough:
            entries = controls[0].T[:_MOST_DRAWN]
            with np.errstate(invalid="ignore"):
                by_entry[-1][: len(entries)] = np.asarray(np.corrcoef(along[1], entries))[0, 1:]
    if not pairs:
        return xr.Dataset()
    return xr.Dataset(
        {
            "correlation": labelled(
                "pair", values, "of the noise along each diagnostic's response", "1"
            ),
            "shared_segments": labelled("pair", counts, "control segments in both"),
            "entry_correlation": labelled(
                "pair first_entry", by_entry, "of each entry of the first with the second", "1"
            ),
        },
        coords={"pair": [" and ".join(pair) for pair in pairs]},
    )


def _shared_segments(pair: Sequence[Evidence]) -> list[list[int]]:
    """Those of one model and member that start and stop at the same step."""
    places: list[Mapping[tuple[object, ...], int]] = []
    for whitening in (one.whitening for one in pair):
        sources = [
            source.partition("/")[2] or source.rpartition(" ")[2] * (" " in source)
            for source in whitening.source.values.tolist()
        ]
        keys = zip(
            sources, whitening.start.values.tolist(), whitening.stop.values.tolist(), strict=True
        )
        places.append({key: k for k, key in enumerate(keys)})
    return [[own[key] for key in places[0] if key in places[1]] for own in places]
