"""The rows of summary.csv, and the findings for the report."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from climinfer.core.errors import counted, listing
from climinfer.io.summary import Findings, Row, Table

_FURTHER = 8


def _by_kkz(results: xr.Dataset) -> float:
    """The share of the range that as many runs keep by the KKZ rule."""
    return float(results.range_kept_kkz.sel(size=np.sum(results.role.values != "")))


def _further(results: xr.Dataset) -> list[tuple[int, str, float]]:
    """The next runs to add: the subset's size with each, its name, and the share then kept."""
    chosen = int(np.sum(results.role.values != ""))
    rest = results.isel(size=slice(chosen, chosen + _FURTHER))
    columns = (rest[key].values.tolist() for key in ("size", "added_run", "range_kept_with"))
    return list(zip(*columns, strict=True))


def summary_rows(results: xr.Dataset) -> Iterator[Row]:
    count, clusters = results.attrs["components"], int(results.cluster.max())
    yield Row("all", "runs", results.sizes["run"])
    yield Row("all", "components", count)
    yield Row("all", "clusters", clusters)
    for k, share in enumerate(results.variance_share.values[: max(count, 10)], 1):
        yield Row("all", f"variance_pc{k}", share)
    for k, height in enumerate(results.linkage.values[::-1, 2][: max(clusters, 10)], 1):
        yield Row("all", f"merge_height_{k}", height)
    yield Row("all", "range_kept", float(results.range_kept.mean()))
    yield Row("all", "range_kept_by_chance", results.attrs["range_kept_by_chance"])
    if "added_run" in results:
        yield Row("all", "range_kept_kkz", _by_kkz(results))
        for size, run, share in _further(results):
            yield Row(run, "range_kept_with", share, note=f"as run number {size}")
    for k, share in enumerate(results.score_range_kept.values[:count], 1):
        yield Row("all", f"range_kept_pc{k}", share)
    for case, share in zip(results.case.values, results.range_kept.values, strict=True):
        yield Row(str(case), "range_kept", share)
    for run, cluster, role in zip(
        *(results[k].values for k in ("run", "cluster", "role")), strict=True
    ):
        yield Row(str(run), "cluster", cluster)
        yield Row(str(run), "selected", int(bool(role)), note=str(role))


def findings(results: xr.Dataset) -> Findings:
    chosen, count = results.isel(run=results.role.values != ""), results.attrs["components"]
    sentence = (
        f"{chosen.sizes['run']} of the {results.sizes['run']} runs keep on average "
        f"{float(results.range_kept.mean()):.0%} of the range of each change, where as many random "
        f"runs keep {results.attrs['range_kept_by_chance']:.0%}: {listing(chosen.run.values, 12)}."
    )
    worst = np.argsort(results.range_kept.values)[:3]
    least = (f"{results.case.values[k]} ({results.range_kept.values[k]:.0%})" for k in worst)
    details = [
        f"The clusters rest on {counted(count, 'principal component')}, with "
        f"{float(results.variance_share[:count].sum()):.0%} of the variance of "
        f"{counted(results.sizes['case'], 'standardised change')}.",
        f"The least of the range is kept for {listing(least)}.",
        "The subset is no random sample, so its mean and spread are not the ensemble's.",
    ]
    order = np.argsort(chosen.cluster.values)
    if results.attrs.get("rule") == "kkz":
        details[0] = (
            "By the KKZ rule, each run is the farthest in all standardised changes from those "
            "before it in the table. The clusters only show which runs are alike."
        )
        picked = results.added_run.values.tolist()
        order = np.argsort([picked.index(name) for name in chosen.run.values])
    rows = []
    for k in order:
        run = chosen.isel(run=k)
        peers = results.model.values[results.cluster.values == run.cluster.item()]
        labels = [str(run[key].item()) for key in ("cluster", "run", "role")]
        rows.append([*labels, str(len(peers)), listing(dict.fromkeys(peers), 12)])
    columns = ["cluster", "proposed run", "role", "runs", "models in the cluster"]
    tables = [Table("Proposed subset", columns, rows)]
    if "added_run" in results:
        if _by_kkz(results) > results.range_kept.mean() + 0.05:
            sentence += f" As many runs chosen by the KKZ rule keep {_by_kkz(results):.0%}."
        if further := [[str(size), run, f"{share:.0%}"] for size, run, share in _further(results)]:
            note = "Each is the run farthest from all those before it."
            tables.append(
                Table("What further runs add", ["runs", "add", "range kept"], further, note)
            )
    return Findings(sentence, details, tables)
