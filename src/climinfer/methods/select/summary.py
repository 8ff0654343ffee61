"""The rows of summary.csv, and the findings for the report."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from climinfer.core.errors import counted, listing
from climinfer.io.summary import Findings, Row, Table
from climinfer.methods.select.clusters import merge_heights
from climinfer.methods.shared.changes import case_in_words

_FURTHER_RUNS = 8
_LEAST_LISTED = 10
"""The summary has at least this many components and merges, if there are as many."""
_MOST_NAMED = 12
_WORST_CASES = 3
_CLEAR_GAIN = 0.05
"""The finding mentions the KKZ rule if it keeps this much more of the range."""


class _Addition(NamedTuple):
    """A run to add, with the size of the subset and the share of the range that it then keeps."""

    run: str
    size: int
    range_kept: float


def proposed_count(results: xr.Dataset) -> int:
    return int(np.sum(results.role.values != ""))


def _range_kept_by_kkz(results: xr.Dataset) -> float:
    """The share of the range that as many runs keep by the KKZ rule."""
    return float(results.range_kept_kkz.sel(size=proposed_count(results)))


def _additions(results: xr.Dataset) -> list[_Addition]:
    proposed = proposed_count(results)
    further = results.sel(size=slice(proposed + 1, proposed + _FURTHER_RUNS))
    runs = further.added_run.values.tolist()
    sizes = further["size"].values.tolist()
    return list(map(_Addition, runs, sizes, further.range_kept_with.values.tolist()))


def summary_rows(results: xr.Dataset) -> Iterator[Row]:
    leading = results.attrs["components"]
    clusters = int(results.cluster.max())
    yield Row("all", "runs", results.sizes["run"])
    yield Row("all", "components", leading)
    yield Row("all", "clusters", clusters)
    shares = results.variance_share.values[: max(leading, _LEAST_LISTED)]
    for component, share in enumerate(shares, start=1):
        yield Row("all", f"variance_pc{component}", share)
    last_merge_first = merge_heights(results.linkage.values)[::-1]
    for merge, height in enumerate(last_merge_first[: max(clusters, _LEAST_LISTED)], start=1):
        yield Row("all", f"merge_height_{merge}", height)

    yield Row("all", "range_kept", float(results.range_kept.mean()))
    yield Row("all", "range_kept_by_chance", results.attrs["range_kept_by_chance"])
    if "added_run" in results:
        yield Row("all", "range_kept_kkz", _range_kept_by_kkz(results))
        for added in _additions(results):
            note = f"as run number {added.size}"
            yield Row(added.run, "range_kept_with", added.range_kept, note=note)
    for component, share in enumerate(results.score_range_kept.values[:leading], start=1):
        yield Row("all", f"range_kept_pc{component}", share)
    for case, share in zip(results.case.values, results.range_kept.values, strict=True):
        yield Row(str(case), "range_kept", share)

    for run, cluster, role in zip(
        results.run.values, results.cluster.values, results.role.values, strict=True
    ):
        yield Row(str(run), "cluster", cluster)
        yield Row(str(run), "selected", int(role != ""), note=str(role))


def findings(results: xr.Dataset) -> Findings:
    proposed = results.isel(run=results.role.values != "")
    range_kept = float(results.range_kept.mean())
    sentence = (
        f"{proposed.sizes['run']} of the {results.sizes['run']} runs keep on average "
        f"{range_kept:.0%} of the range of each change, where as many random runs keep "
        f"{results.attrs['range_kept_by_chance']:.0%}: {listing(proposed.run.values, _MOST_NAMED)}."
    )
    details = [
        _basis_text(results),
        _worst_cases_text(results),
        "The subset is no random sample, so its mean and spread are not the ensemble's.",
    ]
    tables = [_subset_table(results, proposed)]
    if "added_run" in results:
        by_kkz = _range_kept_by_kkz(results)
        if by_kkz > range_kept + _CLEAR_GAIN:
            sentence += f" As many runs chosen by the KKZ rule keep {by_kkz:.0%}."
        if additions := _additions(results):
            tables.append(_additions_table(additions))
    return Findings(sentence, details, tables)


def _basis_text(results: xr.Dataset) -> str:
    """What the choice rests on."""
    if results.attrs.get("rule") == "kkz":
        return (
            "By the KKZ rule, each run is the farthest in all standardised changes from those "
            "before it in the table. The clusters only show which runs are alike."
        )
    leading = results.attrs["components"]
    return (
        f"The clusters rest on {counted(leading, 'principal component')}, with "
        f"{float(results.variance_share[:leading].sum()):.0%} of the variance of "
        f"{counted(results.sizes['case'], 'standardised change')}."
    )


def _worst_cases_text(results: xr.Dataset) -> str:
    cases, shares = results.case.values, results.range_kept.values
    worst = [
        f"{case_in_words(cases[i])} ({shares[i]:.0%})" for i in np.argsort(shares)[:_WORST_CASES]
    ]
    return f"The least of the range is kept for {listing(worst)}."


def _subset_table(results: xr.Dataset, proposed: xr.Dataset) -> Table:
    """The proposed runs, in the order in which KKZ takes them, or else by cluster."""
    if results.attrs.get("rule") == "kkz":
        taken = results.added_run.values.tolist()
        order = np.argsort([taken.index(name) for name in proposed.run.values])
    else:
        order = np.argsort(proposed.cluster.values)
    rows = []
    for position in order:
        run = proposed.isel(run=position)
        peer_models = results.model.values[results.cluster.values == run.cluster.item()]
        labels = [str(run[key].item()) for key in ("cluster", "run", "role")]
        models = listing(dict.fromkeys(peer_models), _MOST_NAMED)
        rows.append([*labels, str(len(peer_models)), models])
    columns = ["cluster", "proposed run", "role", "runs", "models in the cluster"]
    return Table("Proposed subset", columns, rows)


def _additions_table(additions: list[_Addition]) -> Table:
    return Table(
        title="What further runs add",
        columns=["runs", "add", "range kept"],
        rows=[[str(added.size), added.run, f"{added.range_kept:.0%}"] for added in additions],
        note="Each is the run farthest from all those before it.",
    )
