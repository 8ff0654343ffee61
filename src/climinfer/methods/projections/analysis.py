"""From runs to the table of changes, the annual cycle of change and the filled matrix."""

import json
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError, listing, suggestion
from climinfer.io.labelled import on_space, space_coordinates
from climinfer.io.results import remark_attributes
from climinfer.io.run import Run
from climinfer.methods.projections import matrix
from climinfer.methods.projections.settings import Projections
from climinfer.methods.shared.changes import PERCENT, change_table, changes
from climinfer.methods.shared.context import Context
from climinfer.methods.shared.ensemble import (
    Case,
    Entry,
    components,
    ensemble_cases,
)
from climinfer.methods.shared.labels import labelled
from climinfer.prepare.group import MONTHS


def analyse(runs: Sequence[Run], settings: Projections, context: Context) -> xr.Dataset:
    cases = changes(ensemble_cases(runs, settings, context), settings)
    cases.keep_with_models(1)
    results = change_table(cases)
    results.update(_annual_cycle(context.variants.get(MONTHS, []), settings))
    if len(set(results.rcm.values) - {""}) > 1 and len(set(results.model.values)) > 1:
        results.update(_filled(results, cases.warnings))
    if (areas := context.patterns) and areas.names:
        results.update(space_coordinates(areas.space).assign_coords(area=list(areas.names)))
        results["area_fraction"] = on_space(
            areas.space,
            ["area"],
            areas.values,
            long_name="share of each cell that counts",
            units="1",
        )
    present = {*results.model.values, *results.member.values, *results.run.values}
    variables = list(dict.fromkeys(results.case_variable.values.tolist()))
    for key, known in (("scatter", variables), ("highlight", present)):
        for name in set(getattr(settings, key) or []).difference(known):
            raise InputError(f"`{key}` names '{name}'; {suggestion(name, filter(None, known))}")
    drawn = [name for name in variables if name + PERCENT not in variables]
    return results.assign_attrs(
        remark_attributes(cases.runs, cases.warnings),
        title="Projected changes",
        references="Mendlik (2016)",
        scatter=json.dumps(settings.scatter or drawn[:2]),
        highlight=json.dumps(settings.highlight or []),
    )


def _annual_cycle(runs: Sequence[Run], settings: Projections) -> xr.Dataset:
    """Quantiles over the runs and over the models of each calendar month's change, where the data
    have months."""
    cycles: dict[Case, dict[str, list[Floats]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        for case, values in zip(components(run), run.load().T, strict=True):
            months = [(run.time.months % 12 == month) & ~np.isnan(values) for month in range(12)]
            entries = [Entry(run, run.time.years[own], values[own]) for own in months]
            parts = [[e.during(period) for e in entries] for period in settings.periods(run.name)]
            if all(part is not None for own in parts for part in own):
                before, after = (np.mean(np.array(own), axis=1) for own in parts)
                cycles[case][run.model or run.dataset].append(after - before)
    if not cycles:
        return xr.Dataset()
    quantiles = [0, 0.25, 0.5, 0.75, 1]
    several = len({case.scenario for case in cycles}) > 1
    by_run = [
        np.quantile(np.vstack([*models.values()]), quantiles, axis=0) for models in cycles.values()
    ]
    by_model = [
        np.quantile([np.mean(members, axis=0) for members in models.values()], quantiles, axis=0)
        for models in cycles.values()
    ]
    dims = "cycle quantile month"
    return xr.Dataset(
        {
            "monthly_change": labelled(dims, by_run, "change by calendar month"),
            "monthly_change_of_models": labelled(dims, by_model, "the same of the models' means"),
        },
        coords={
            "cycle": [(case if several else case._replace(scenario="")).name for case in cycles],
            "cycle_units": ("cycle", [case.units for case in cycles]),
            "quantile": quantiles,
            "month": np.arange(1, 13),
        },
    )


def _filled(results: xr.Dataset, warnings: list[str]) -> xr.Dataset:
    regional = results.isel(run=results.rcm.values != "")
    gcms, row = np.unique(regional.model.values, return_inverse=True)
    rcms, column = np.unique(regional.rcm.values, return_inverse=True)
    shape = (results.sizes["case"], len(gcms), len(rcms))
    tables, fitted, iterated = np.full((3, *shape), np.nan)
    unique, shares = np.zeros(shape, dtype=np.int8), np.full((shape[0], 3), np.nan)
    isolated: dict[str, None] = {}
    for k, values in enumerate(regional.change.values):
        valid = ~np.isnan(values)
        totals, counts = np.zeros((2, *shape[1:]))
        np.add.at(totals, (row[valid], column[valid]), values[valid])
        np.add.at(counts, (row[valid], column[valid]), 1)
        tables[k] = totals / np.where(counts, counts, np.nan)
        used = np.ix_(counts.any(axis=1), counts.any(axis=0))
        table = tables[k][used]
        if min(table.shape) > 1:
            unique[k][used] = linked = matrix.determined(~np.isnan(table))
            fitted[k][used], iterated[k][used] = (
                matrix.by_least_squares(table),
                matrix.by_iteration(table),
            )
            shares[k] = matrix.variance_shares(fitted[k][used])
            apart = (linked != linked[linked.sum(axis=1).argmax()]).any(axis=1)
            isolated |= dict.fromkeys(gcms[counts.any(axis=1)][apart].tolist())
    if isolated:
        warnings.append(
            f"the GCM x RCM design is not connected: no regional model links {listing(isolated)} "
            "to the other driving models, so the filling and its ANOVA are not unique; `exclude` "
            "them for a unique answer"
        )
    dims = "case gcm regional_model"
    return xr.Dataset(
        {
            "matrix": labelled(dims, tables, "mean change of the runs of each pair"),
            "filled": labelled(dims, fitted, "the matrix filled by least squares"),
            "filled_by_iteration": labelled(dims, iterated, "the matrix filled by iteration"),
            "determined": labelled(dims, unique, "1 where the filling is unique"),
            "variance_share": labelled("case source", shares, "share of the filled variance", "1"),
        },
        coords={"gcm": gcms, "regional_model": rcms, "source": ["gcm", "rcm", "residual"]},
    )
