"""The variance shares of cases that differ only in their scenario, taken together."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from climinfer.core.names import joined
from climinfer.methods.shared.context import Context
from climinfer.methods.shared.ensemble import Case
from climinfer.methods.shared.labels import labelled
from climinfer.methods.uncertainty.shares import SOURCES, MeanSquares, shares_with_scenarios


class Spread(NamedTuple):
    squares: MeanSquares
    changes: pd.Series
    """Of each model, by family and model."""


def across_scenarios(
    spreads: dict[Case, Spread], level: float, context: Context, warnings: list[str]
) -> xr.Dataset:
    groups: dict[str, list[Spread]] = defaultdict(list)
    for case, spread in spreads.items():
        groups[joined("all scenarios", case._replace(scenario="").name)].append(spread)
    shares = {}
    for name, group in groups.items():
        if len(group) < 2:
            continue
        common = pd.concat([spread.changes for spread in group], axis=1).dropna()
        by_family = common.groupby(level=0).mean()
        changes = np.asarray(by_family if len(by_family) > 1 else common)
        if len(common) < 3:
            warnings.append(f"{name}: fewer than 3 models ran them all, so they get no share")
        else:
            squares = [spread.squares for spread in group]
            shares[name] = shares_with_scenarios(squares, changes, level, context.random(name))
    if not shares:
        return xr.Dataset()
    meaning = "share of the variance of the change in a run of any scenario"
    return xr.Dataset(
        {"joint_share": labelled("group joint_source limit", list(shares.values()), meaning, "1")},
        coords={"group": list(shares), "joint_source": ["scenario", *SOURCES]},
    )
