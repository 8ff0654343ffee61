"""The whole comparison, from prepared runs to labelled results."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import xarray as xr
from scipy.cluster import hierarchy

from climinfer.core.arrays import Ints
from climinfer.core.errors import InputError, suggestion
from climinfer.io.results import remark_attributes
from climinfer.io.run import Run
from climinfer.methods.compare import decisions, diagnostics, patterns, sizes
from climinfer.methods.compare.nested import Fit
from climinfer.methods.compare.permutation import Shuffler, Shuffling
from climinfer.methods.compare.settings import Compare
from climinfer.methods.compare.subjects import Subject, at_every_step, pairs_of, subjects, to_series
from climinfer.methods.compare.varx import Rows, Series, Varx
from climinfer.methods.shared.context import Context
from climinfer.methods.shared.labels import labelled


def analyse(runs: Sequence[Run], settings: Compare, context: Context) -> xr.Dataset:
    found = subjects(runs, settings)
    every_component, warnings = to_series(found, runs, settings)
    model = Varx(settings.order, _harmonics(found[0].run, settings), settings.polynomial)
    series = _leading(every_component, settings.components)
    fits, rows = [model.fit(one) for one in series], [model.rows(one) for one in series]
    columns = model.columns(series[0])
    steps: Sequence[str] = settings.steps or [step for step in columns if step != "intercept"]
    blocks = {step: columns[step] for step in steps if step != "noise"}
    pairs, units = pairs_of(found), found[0].run.units

    results = _inputs(found, series)
    results.update(diagnostics.checks(model, fits, rows, settings.whiteness_lags))
    if settings.scan:
        results.update(
            diagnostics.scan(model, every_component, settings.scan, settings.whiteness_lags)
        )
    results.update(tested(fits, rows, pairs, blocks, settings, (context.seed, context.name)))
    names = [subject.name for subject in found]
    labels = [f"{names[a]} vs {names[b]}" if settings.all_pairs else names[b] for a, b in pairs]
    results = results.assign_coords(pair=labels)
    if settings.all_pairs:
        tree = hierarchy.linkage(results.deviance.sel(step="total").values, "complete")
        results["linkage"] = (
            ("merge", "linkage_column"),
            tree,
            {"long_name": "SciPy linkage matrix"},
        )
    else:
        results.update(patterns.discriminant_modes(model, fits, blocks, units))
        results.update(sizes.against_reference(model, series, 1 - settings.alpha))
    if context.patterns and found[0].run.space.names[0] == "Laplacian 1":
        results.update(patterns.maps(results, context.patterns, units))
    for wanted in settings.highlight or []:
        if wanted not in labels:
            raise InputError(f"`highlight` names '{wanted}'; {suggestion(wanted, labels)}")

    warnings += diagnostics.warnings(results, model, settings)
    drivers = [
        run for run in runs if run.dataset in {s.dataset for s in settings.exogenous.values()}
    ]
    return results.assign_attrs(
        remark_attributes([*(subject.run for subject in found), *drivers], warnings),
        title="Comparison of climate time series",
        references="DelSole and Tippett (2024)",
        mode="all_pairs" if settings.all_pairs else "reference",
        frequency=found[0].run.time.frequency,
        order=model.order,
        harmonics=model.harmonics,
        alpha=settings.alpha,
        draws=settings.draws,
        shuffles=settings.shuffles(len(pairs)),
        highlight=json.dumps(settings.highlight),
    )


def tested(
    fits: Sequence[Fit],
    rows: Sequence[Rows],
    pairs: Ints,
    blocks: Mapping[str, Ints],
    settings: Compare,
    stream: tuple[int, str],
) -> xr.Dataset:
    """Every pair's deviances, thresholds and verdicts. `stream` is the seed and a name."""
    results = decisions.deviances(fits, pairs, blocks, settings.alpha)
    if settings.draws:
        dofs = np.array([fit.dof for fit in fits])[pairs]
        block_sizes = [len(block) for block in blocks.values()]
        results.update(decisions.monte_carlo(results, dofs, block_sizes, settings.draws, stream))
    candidates = 0 if settings.all_pairs else len(pairs)
    if shuffles := settings.shuffles(len(pairs)):
        step_level = float(results.level[0])
        least_level = min(step_level, settings.alpha / max(candidates, 1))
        shuffling = Shuffling(shuffles, stream, step_level, least_level, settings.block_years)
        shuffler = Shuffler(rows, list(blocks.values()), shuffling)
        results.update(decisions.permutation(results, shuffler, discriminants=bool(candidates)))
    results.update(decisions.verdicts(results))
    if candidates > 1:
        adjusted = decisions.holm(results.p_value_used.sel(step="total").values)
        meaning = "p-value of the total, adjusted for the number of candidates"
        results["p_value_holm"] = labelled("pair", adjusted, meaning, "1")
    return results


def _harmonics(run: Run, settings: Compare) -> int:
    monthly = run.time.unit == "month"
    harmonics = (5 if monthly else 0) if settings.harmonics is None else settings.harmonics
    if run.time.unit == "day" and settings.harmonics != 0:
        raise InputError(
            f"{run.name} is {run.time.frequency}, and the annual cycle is modelled by month; add "
            "`time: {over: month}` to `prepare`, or take anomalies and set `harmonics: 0`"
        )
    if not monthly and (harmonics or "cycle" in (settings.steps or [])):
        raise InputError(
            f"{run.name} is {run.time.frequency} and has no annual cycle; "
            "set `harmonics: 0` and leave 'cycle' out of `steps`"
        )
    return harmonics


def _leading(series: list[Series], count: int | None) -> list[Series]:
    present = len(series[0].components)
    if count and count > present:
        raise InputError(f"`components` is {count}, but the series have only {present}")
    return [replace(s, values=s.values[:, :count], components=s.components[:count]) for s in series]


def _inputs(found: Sequence[Subject], series: Sequence[Series]) -> xr.Dataset:
    longest = max(len(one.values) for one in series)
    values = np.full((len(series), longest, len(series[0].components)), np.nan)
    years = np.full(values.shape[:2], np.nan)
    for k, (subject, one) in enumerate(zip(found, series, strict=True)):
        time = subject.run.time
        values[k, : len(one.values)] = one.values
        years[k, : len(one.values)] = at_every_step(time.decimal_years, time)
    return xr.Dataset(
        {
            "data": (
                ("series", "sample", "component"),
                values,
                {"long_name": "prepared series", "units": found[0].run.units},
            ),
            "year": (("series", "sample"), years, {"long_name": "decimal year of each sample"}),
            "length": ("series", [len(one.values) for one in series], {"long_name": "samples"}),
        },
        coords={
            "series": [subject.name for subject in found],
            "source": ("series", [subject.source for subject in found]),
            "segment": ("series", [subject.segment for subject in found]),
            "span": ("series", [subject.run.time.span for subject in found]),
            "component": series[0].components,
        },
    )
