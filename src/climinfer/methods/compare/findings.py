"""What a comparison found, in sentences and tables for the report."""

import numpy as np
import xarray as xr

from climinfer.core.arrays import Bools
from climinfer.core.errors import counted, listing
from climinfer.io.summary import Findings, Table
from climinfer.methods.compare import wording
from climinfer.methods.compare.size_findings import clearest_size, size_ranges, size_table
from climinfer.methods.compare.wording import STEP_NAMES
from climinfer.methods.shared.labels import percent


def findings(results: xr.Dataset) -> Findings:
    against_reference = results.attrs["mode"] == "reference"
    sentence, details, tables = (_reference if against_reference else _all_pairs)(results)
    unstable = results.series.values[results.spectral_radius.values >= 1]
    if len(unstable):
        sentence += f" This is not reliable for {listing(unstable, 3)}, whose fit is unstable."
    if results.attrs["shuffles"] and not (shuffled := wording.shuffled(results)).all():
        pairs = "" if len(shuffled) == 1 else f" for {listing(results.pair.values[~shuffled], 3)}"
        sentence += (
            f" There are too few years to shuffle{pairs}, so seasonal or heavy-tailed noise could "
            "pass for a difference."
        )
    if (disputed := results.differs_gaussian.values > results.differs.values).any():
        details.append(
            "The paper's thresholds, which need Gaussian noise of one size all year, would also "
            f"reject: {listing(results.pair.values[disputed])}."
        )
    attrs = results.attrs
    details.append(
        f"Model: order {attrs['order']} with {counted(attrs['harmonics'], 'annual harmonic')}, on "
        f"{attrs['frequency']} values of {listing(results.component.values)}. "
        f"Thresholds: {wording.threshold_kind(results)}. A series that passes is not shown to be "
        "the same; the record may be too short to tell."
    )
    return Findings(sentence, details, [*tables, _series_table(results)])


def _reference(results: xr.Dataset) -> tuple[str, list[str], list[Table]]:
    names, differs = results.pair.values, results.differs.values == 1
    stops = results.first_rejected_step.values
    steps = [STEP_NAMES[step] for step in results.tested.values]
    reference, level = wording.reference_name(results), f"at the {percent(results.alpha)} level"
    if len(names) == 1:
        verb = "differs" if differs[0] else "cannot be told apart"
        where = f", first in its {steps[stops[0] - 1]}" if differs[0] and stops[0] else ""
        size = clearest_size(results.isel(pair=0)) if where else ""
        sentence = f"The candidate {names[0]} {verb} from {reference} {level}{where}{size}."
    elif not differs.any():
        sentence = (
            f"None of the {len(names)} candidates can be told apart from {reference} {level}."
        )
    else:
        count = "All" if differs.all() else f"{differs.sum()} of the"
        verb = "differs" if differs.sum() == 1 else "differ"
        rest = (
            "" if differs.all() else f"; no difference is found for {listing(names[~differs], 5)}"
        )
        sentence = f"{count} {len(names)} candidates {verb} from {reference} {level}{rest}."
        sentence += _after_holm(results) + _only_in_the_cycle(results)
    details = [
        f"The first difference is in the {step}: {listing(names[differs & (stops == i)], 40)}."
        for i, step in enumerate(steps, 1)
        if len(names) > 1 and (differs & (stops == i)).any()
    ]
    if (spread := differs & (stops == 0)).any():
        details.append(f"The total differs, but no single step does: {listing(names[spread], 40)}.")
    if (narrow := ~differs & (stops > 0)).any():
        which = [
            f"{name} ({steps[i - 1]})" for name, i in zip(names[narrow], stops[narrow], strict=True)
        ]
        details.append(f"The total passes, but one step on its own rejects: {listing(which, 40)}.")
    if "difference" not in results:
        return sentence, details, [_candidate_table(results)]
    details += size_ranges(results) if len(names) > 1 else []
    return sentence, details, [_candidate_table(results), size_table(results)]


def _after_holm(results: xr.Dataset) -> str:
    if "p_value_holm" not in results:
        return ""
    firm, differs = results.p_value_holm.values <= results.alpha, results.differs.values == 1
    allowing = "allowing for the number of candidates (Holm's correction)"
    if firm.sum() == differs.sum():
        return f" That holds after {allowing}."
    if not firm.any():
        return f" This may be chance: none differs after {allowing}."
    doubtful = listing(results.pair.values[differs & ~firm], 5)
    verb = "differs" if firm.sum() == 1 else "differ"
    return f" After {allowing}, {firm.sum()} still {verb}; not {doubtful}."


def _only_in_the_cycle(results: xr.Dataset) -> str:
    steps = results.tested.values.tolist()
    if steps[:3] != ["noise", "ar", "cycle"]:
        return ""
    at_cycle = results.first_rejected_step.values == steps.index("cycle") + 1
    if not len(names := results.pair.values[at_cycle & (results.differs.values == 1)]):
        return ""
    only = "only" if len(steps) == 3 else "first"
    cycle = f"{only} in the annual cycle"
    if len(names) == 1:
        return f" The candidate {names[0]} passes in noise and dynamics, and differs {cycle}."
    return (
        f" Of those that differ, {len(names)} pass in noise and dynamics, and differ {cycle}: "
        f"{listing(names, 5)}."
    )


def _candidate_table(results: xr.Dataset) -> Table:
    steps = [STEP_NAMES[step] for step in results.step.values]
    deviances, limits = results.deviance.values, results.threshold_used.values
    p_values, floors = results.p_value_used.values[:, -1], wording.least_p_values(results)
    adjusted = {"p (Holm)": results.p_value_holm.values} if "p_value_holm" in results else {}
    rows = []
    for k in np.argsort(deviances[:, -1]):
        stop = int(results.first_rejected_step[k])
        cells = [f"{d:.1f} ({limit:.1f})" for d, limit in zip(deviances[k], limits[k], strict=True)]
        verdict = [
            "differs" if results.differs[k] else "passes",
            steps[stop - 1] if stop else "none",
        ]
        chances = [_p(p_values[k], floors[k]), *(_p(holm[k]) for holm in adjusted.values())]
        rows.append([str(results.pair.values[k]), *verdict, *cells, *chances])
    return Table(
        "Candidates, from the closest to the furthest",
        ["candidate", "total test", "first step to reject", *steps, "p (total)", *adjusted],
        rows,
        "Deviances, with their thresholds in brackets. Each step is tested at "
        f"{percent(float(results.level[0]))} and assumes that the earlier ones hold, so values "
        "after the first rejection are descriptive only.",
    )


def _all_pairs(results: xr.Dataset) -> tuple[str, list[str], list[Table]]:
    first, second = (results.source.values[results[end].values] for end in ("first", "second"))
    own, passes = first == second, results.differs.values == 0
    total = results.deviance.sel(step="total").values
    parts = [
        f"{passes[kind].sum():,} of {counted(int(kind.sum()), 'pair')} {label}"
        for kind, label in ((own, "from the same source"), (~own, "from different sources"))
        if kind.any()
    ]
    sentence = f"At the {percent(results.alpha)} level, {' and '.join(parts)} cannot be told apart."
    rows, alike = [], {}
    for source in dict.fromkeys(results.source.values.tolist()):
        involved = (first == source) | (second == source)
        partner = np.where(first == source, second, first)
        pairs = {
            other: involved & (partner == other) for other in np.unique(partner[involved & ~own])
        }
        resembles = [other for other, which in pairs.items() if passes[which].all()]
        alike[source] = set(resembles)
        nearest = min(pairs, key=lambda other: total[pairs[other]].mean(), default=None)
        inner = involved & own
        rows.append(
            [
                source,
                f"{passes[inner].sum()} of {inner.sum()}" if inner.any() else "",
                f"{total[inner].mean():.1f}" if inner.any() else "",
                str(nearest or ""),
                f"{total[pairs[nearest]].mean():.1f}" if nearest else "",
                listing(resembles, 6) if resembles else "",
            ]
        )
    details = [
        f"Alike in every pair of their segments: {listing(group, 40)}." for group in _groups(alike)
    ]
    if own.any() and not own.all():
        details.append(
            f"For {_own_nearest(results, own)} of {results.sizes['series']} segments, "
            "the closest of all others is from the same source."
        )
    table = Table(
        "Sources",
        [
            "source",
            "own pairs passing",
            "own deviance",
            "closest other",
            "its deviance",
            "resembles",
        ],
        rows,
        "Mean total deviances over pairs of segments. A source resembles another when all their "
        f"pairs pass. About {percent(results.alpha)} of truly alike pairs fail by chance.",
    )
    return sentence, details, [table]


def _groups(alike: dict[str, set[str]]) -> list[list[str]]:
    """Groups of sources that all resemble each other; each source joins the first that takes it."""
    groups: list[list[str]] = []
    for source, others in alike.items():
        if group := next((group for group in groups if others.issuperset(group)), None):
            group.append(source)
        else:
            groups.append([source])
    return [group for group in groups if len(group) > 1]


def _own_nearest(results: xr.Dataset, own: Bools) -> int:
    order = np.argsort(results.deviance.sel(step="total").values)
    ends = np.c_[results["first"].values, results["second"].values][order].ravel()
    return int(own[order][np.unique(ends, return_index=True)[1] // 2].sum())


def _series_table(results: xr.Dataset) -> Table:
    names = ("series", "span", "length", "whiteness_p", "kurtosis", "spectral_radius")
    rows = [
        [str(name), str(span), str(length), _p(p_value), f"{tails:.2f}", f"{radius:.2f}"]
        for name, span, length, p_value, tails, radius in zip(
            *(results[n].values for n in names), strict=True
        )
    ]
    return Table(
        "How well the model fits each series",
        ["series", "period", "steps", "whiteness p", "kurtosis", "largest root"],
        rows,
        "The model suits a series if the residuals are white (adjusted Ljung-Box p not small) and "
        "the autoregression is stable (largest root below 1). Only the paper's thresholds also "
        "need Gaussian tails (kurtosis near 1).",
    )


def _p(value: float, floor: float = 0) -> str:
    if np.isnan(value):
        return "not computed"
    least = max(floor, 1e-4)
    return f"\u2264 {least:.1g}" if value <= least else f"{value:.2g}"
