"""The changes of an ensemble between two periods, by case and run."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np
import xarray as xr

from climinfer.core.errors import listing
from climinfer.io import units
from climinfer.methods.shared.ensemble import Case, Cases, Entry, case_coordinates, period_means
from climinfer.methods.shared.ensemble_settings import Changes
from climinfer.methods.shared.labels import labelled

PERCENT = "_percent"


def changes(cases: Cases, settings: Changes) -> Cases:
    """Cases whose entries hold one change each, with more in percent for precipitation."""
    cases.keep_covering(settings)
    result: dict[Case, list[Entry]] = defaultdict(list)
    dry: dict[str, None] = {}
    for case, entries in cases.entries.items():
        result[case] = []
        for entry in entries:
            if entry.years is None:
                result[case].append(entry)
                continue
            before, after = period_means(entry, settings)
            result[case].append(Entry(entry.run, None, np.array([after - before])))
            if _in_percent(case, settings) and before > 0:
                relative = case._replace(variable=f"{case.variable}{PERCENT}", units="%")
                result[relative].append(
                    Entry(entry.run, None, np.array([100 * (after / before - 1)]))
                )
            elif _in_percent(case, settings):
                dry[f"{entry.name} in {case.name}"] = None
    if dry:
        cases.warnings.append(
            f"no percentage, since the earlier mean is not above 0: {listing(dry)}"
        )
    return replace(cases, entries=dict(result))


def _in_percent(case: Case, settings: Changes) -> bool:
    if settings.percent is not None:
        return case.variable in settings.percent
    rate = units.as_rate(case.units)
    return bool(rate and units.millimetres(rate.amount, case.variable)) or bool(
        re.fullmatch(r"pr|tp|prcp|precip.*|rain.*", case.variable, re.I)
    )


def change_table(cases: Cases) -> xr.Dataset:
    runs: dict[str, Entry] = {e.name: e for entries in cases.entries.values() for e in entries}
    places = {name: k for k, name in enumerate(runs)}
    values = np.full((len(cases.entries), len(runs)), np.nan)
    for row, entries in zip(values, cases.entries.values(), strict=True):
        row[[places[entry.name] for entry in entries]] = [entry.values[0] for entry in entries]
    return (
        case_coordinates(list(cases.entries))
        .assign(change=labelled("case run", values, "change, in the case's units"))
        .assign_coords(
            run=list(runs),
            model=("run", [entry.model for entry in runs.values()]),
            member=("run", [entry.run.member for entry in runs.values()]),
            rcm=("run", [entry.run.attributes.get("rcm", "") for entry in runs.values()]),
        )
    )
