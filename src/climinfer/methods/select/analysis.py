"""From an ensemble's changes to a proposed subset."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from scipy.cluster import hierarchy

from climinfer.core.arrays import Bools
from climinfer.core.errors import InputError, counted, listing, suggestion
from climinfer.io.results import remark_attributes
from climinfer.io.run import Run
from climinfer.methods.select import sampling
from climinfer.methods.select.settings import Select
from climinfer.methods.shared.changes import PERCENT, change_table, changes
from climinfer.methods.shared.context import Context
from climinfer.methods.shared.ensemble import ensemble_cases
from climinfer.methods.shared.labels import labelled

_RANDOM_SUBSETS = 1000


def analyse(runs: Sequence[Run], settings: Select, context: Context) -> xr.Dataset:
    cases = changes(ensemble_cases(runs, settings, context), settings)
    cases.keep_with_models(2)
    warnings = cases.warnings
    results = _complete(change_table(cases), warnings)
    values = results.change.values.T
    scores, loadings, shares = sampling.principal_components(values)
    count = settings.components or sampling.beating_the_stick(shares)
    if not count and len(shares) > 1:
        warnings.append("no component beats the broken stick, so the clusters may be only noise")
    count = count or 1
    for key, wanted, most in (
        ("components", count, len(shares)),
        ("clusters", settings.clusters, len(values)),
    ):
        if wanted and wanted > most:
            raise InputError(f"`{key}` is {wanted}, but the ensemble allows at most {most}")
    tree = hierarchy.linkage(scores[:, :count], "ward")
    wanted = settings.clusters or sampling.natural_clusters(tree[:, 2])
    clusters = hierarchy.cut_tree(tree, wanted)[:, 0]
    # Numbered from the top of the dendrogram down.
    order = list(dict.fromkeys(clusters[hierarchy.leaves_list(tree)].tolist()))
    clusters = np.argsort(order)[clusters] + 1
    pinned, barred = _named(results, settings.pin, "pin"), _named(results, settings.bar, "bar")
    if (pinned & barred).any() or barred.all():
        raise InputError("`bar` names a pinned run, or every run")
    pins = np.flatnonzero(pinned).tolist()
    kkz = sampling.farthest_first(scores, pins, barred)
    if settings.rule == "kkz":
        if settings.runs and not len(pins) <= settings.runs <= len(kkz):
            raise InputError(
                f"`runs` is {settings.runs}, but {len(pins)} are pinned and {len(kkz)} may be "
                "chosen"
            )
        roles = dict.fromkeys(kkz[: settings.runs or wanted], "farthest")
        roles |= dict.fromkeys(pins, "pinned") or {kkz[0]: "central"}
    else:
        roles = sampling.choose(scores[:, :count], clusters, pinned, barred)
        if unrepresented := np.setdiff1d(clusters, clusters[list(roles)]).tolist():
            warnings.append(
                f"every run of cluster {listing(unrepresented)} is barred, so it has none"
            )
    chosen, random = np.array(list(roles)), context.random()
    by_chance = [
        sampling.range_kept(values, random.choice(len(values), len(chosen), replace=False)).mean()
        for _ in range(_RANDOM_SUBSETS)
    ]
    results = results.assign(
        score=labelled("run component", scores, "principal component score", "1"),
        loading=labelled("component case", loadings, "loading", "1"),
        variance_share=labelled("component", shares, "share of the standardised variance", "1"),
        broken_stick=labelled(
            "component", sampling.broken_stick(len(shares)), "share by chance", "1"
        ),
        linkage=labelled("merge linkage_column", tree, "SciPy linkage matrix"),
        cluster=labelled("run", clusters, "cluster"),
        role=labelled("run", [roles.get(k, "") for k in range(len(values))], "why a run is chosen"),
        range_kept=labelled(
            "case", sampling.range_kept(values, chosen), "share of the range kept", "1"
        ),
        score_range_kept=labelled(
            "component", sampling.range_kept(scores, chosen), "the same of scores", "1"
        ),
    )
    results.update(_gains(results, sampling.farthest_first(scores, list(roles), barred), kkz))
    return results.assign_coords(component=np.arange(len(shares)) + 1).assign_attrs(
        remark_attributes(cases.runs, warnings),
        title="Selection of runs",
        references="Mendlik (2016)",
        components=count,
        rule=settings.rule,
        range_kept_by_chance=float(np.mean(by_chance)),
    )


def _gains(results: xr.Dataset, order: list[int], kkz: list[int]) -> xr.Dataset:
    """What subsets of each size keep: the proposed runs and the farthest from them, and KKZ's."""
    values, sizes = results.change.values.T, np.arange(len(order)) + 1

    def kept(runs: list[int]) -> list[float]:
        return [sampling.range_kept(values, np.array(runs[:size])).mean() for size in sizes]

    return xr.Dataset(
        {
            "added_run": labelled("size", results.run.values[order], "the run that is added"),
            "range_kept_with": labelled("size", kept(order), "share of the range kept", "1"),
            "range_kept_kkz": labelled("size", kept(kkz), "the same by the KKZ rule alone", "1"),
        },
        coords={"size": sizes},
    )


def _complete(table: xr.Dataset, warnings: list[str]) -> xr.Dataset:
    """The runs that have every case, and the cases that vary and are not there in percent too."""
    variables = table.case_variable.values
    table = table.isel(case=[name + PERCENT not in variables for name in variables])
    complete = table.change.notnull().all("case").values
    if not complete.all():
        warnings.append(f"left out for lacking a case: {listing(table.run.values[~complete], 40)}")
        if len(scenarios := set(table.case_scenario.values)) > 1:
            warnings.append(
                f"a run is chosen for all of {listing(sorted(scenarios))} together, and must have "
                "each; use `select` in the dataset for one"
            )
    if complete.sum() < 3:
        raise InputError(
            f"only {counted(int(complete.sum()), 'run')} have every case; 3 are needed"
        )
    table = table.isel(run=complete)
    varies = (table.change.std("run") > 1e-12 * abs(table.change).max("run")).values
    if not varies.any():
        raise InputError("all runs have the same changes, so there is nothing to choose by")
    if not varies.all():
        warnings.append(
            f"left out for being the same in all runs: {listing(table.case.values[~varies])}"
        )
    return table.isel(case=varies)


def _named(results: xr.Dataset, names: list[str] | None, key: str) -> Bools:
    labels = np.array([results[part].values for part in ("run", "model", "member")])
    found = np.zeros(results.sizes["run"], dtype=bool)
    for name in names or []:
        hits = (labels == name).any(axis=0)
        if not hits.any():
            raise InputError(
                f"`{key}` names '{name}'; {suggestion(name, filter(None, labels.ravel()))}"
            )
        if key == "pin" and hits.sum() > 1:
            raise InputError(
                f"`pin` names '{name}', which may be {listing(labels[0, hits])}; give one"
            )
        found |= hits
    return found
