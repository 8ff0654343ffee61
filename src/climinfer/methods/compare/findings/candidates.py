"""The findings for candidates against one reference."""

import numpy as np
import xarray as xr

from climinfer.core.errors import listing
from climinfer.io.summary import Findings, Table
from climinfer.methods.compare import wording
from climinfer.methods.compare.findings.sizes import clearest_size, size_ranges, size_table
from climinfer.methods.compare.wording import STEP_NAMES, p_value_text
from climinfer.methods.shared.labels import percent

_MOST_IN_SENTENCE = 5
_MOST_IN_DETAILS = 40


def candidate_findings(results: xr.Dataset) -> Findings:
    several = results.sizes["pair"] > 1
    sentence = _verdict_on_several(results) if several else _verdict_on_one(results)
    details = _first_differences(results) if several else []
    details += _total_against_steps(results)
    tables = [_candidate_table(results)]
    if "difference" in results:
        if several:
            details += size_ranges(results)
        tables.append(size_table(results))
    return Findings(sentence, details, tables)


def _verdict_on_one(results: xr.Dataset) -> str:
    pair = results.isel(pair=0)
    candidate = f"The candidate {pair.pair.item()}"
    if not pair.differs:
        return f"{candidate} cannot be told apart {_from_reference(results)}."
    verdict = f"{candidate} differs {_from_reference(results)}"
    stop = int(pair.first_rejected_step)
    if not stop:
        return f"{verdict}."
    return f"{verdict}, first in its {_step_name(results, stop)}{clearest_size(pair)}."


def _verdict_on_several(results: xr.Dataset) -> str:
    names = results.pair.values
    differs = results.differs.values == 1
    from_reference = _from_reference(results)
    if not differs.any():
        return f"None of the {len(names)} candidates can be told apart {from_reference}."
    if differs.all():
        verdict = f"All {len(names)} candidates differ {from_reference}."
    else:
        verb = "differs" if differs.sum() == 1 else "differ"
        verdict = (
            f"{differs.sum()} of the {len(names)} candidates {verb} {from_reference}; "
            f"no difference is found for {listing(names[~differs], _MOST_IN_SENTENCE)}."
        )
    return verdict + _after_holm(results) + _first_in_the_cycle(results)


def _from_reference(results: xr.Dataset) -> str:
    return f"from {wording.reference_name(results)} at the {percent(results.alpha)} level"


def _step_name(results: xr.Dataset, number: int) -> str:
    """For a value of `first_rejected_step`."""
    return STEP_NAMES[results.tested.values[number - 1]] if number else "none"


def _after_holm(results: xr.Dataset) -> str:
    if "p_value_holm" not in results:
        return ""
    differs = results.differs.values == 1
    still_differs = results.p_value_holm.values <= results.alpha
    allowing = "allowing for the number of candidates (Holm's correction)"
    if still_differs.sum() == differs.sum():
        return f" That holds after {allowing}."
    if not still_differs.any():
        return f" This may be chance: none differs after {allowing}."
    doubtful = listing(results.pair.values[differs & ~still_differs], _MOST_IN_SENTENCE)
    verb = "differs" if still_differs.sum() == 1 else "differ"
    return f" After {allowing}, {still_differs.sum()} still {verb}; not {doubtful}."


def _first_in_the_cycle(results: xr.Dataset) -> str:
    """A sentence on the candidates that pass in noise and dynamics, and differ in the cycle."""
    steps = results.tested.values.tolist()
    paper_steps = ["noise", "ar", "cycle"]
    if steps[: len(paper_steps)] != paper_steps:
        return ""
    stops_at_cycle = results.first_rejected_step.values == wording.step_number(results, "cycle")
    names = results.pair.values[stops_at_cycle & (results.differs.values == 1)]
    if not len(names):
        return ""
    in_cycle = "only in the annual cycle" if steps == paper_steps else "first in the annual cycle"
    if len(names) == 1:
        return f" The candidate {names[0]} passes in noise and dynamics, and differs {in_cycle}."
    return (
        f" Of those that differ, {len(names)} pass in noise and dynamics, and differ {in_cycle}: "
        f"{listing(names, _MOST_IN_SENTENCE)}."
    )


def _first_differences(results: xr.Dataset) -> list[str]:
    """For each step, a sentence on the candidates that differ and are first rejected there."""
    differs = results.differs.values == 1
    sentences = []
    for number, step in enumerate(results.tested.values, 1):
        names = results.pair.values[differs & (results.first_rejected_step.values == number)]
        if len(names):
            sentences.append(
                f"The first difference is in the {STEP_NAMES[step]}: "
                f"{listing(names, _MOST_IN_DETAILS)}."
            )
    return sentences


def _total_against_steps(results: xr.Dataset) -> list[str]:
    """Sentences on the candidates for which the total and the steps disagree."""
    names = results.pair.values
    differs = results.differs.values == 1
    stops = results.first_rejected_step.values
    sentences = []
    only_total = differs & (stops == 0)
    if only_total.any():
        listed = listing(names[only_total], _MOST_IN_DETAILS)
        sentences.append(f"The total differs, but no single step does: {listed}.")
    only_step = ~differs & (stops > 0)
    if only_step.any():
        with_steps = [
            f"{name} ({_step_name(results, stop)})"
            for name, stop in zip(names[only_step], stops[only_step], strict=True)
        ]
        listed = listing(with_steps, _MOST_IN_DETAILS)
        sentences.append(f"The total passes, but one step on its own rejects: {listed}.")
    return sentences


def _candidate_table(results: xr.Dataset) -> Table:
    has_holm = "p_value_holm" in results
    step_names = [STEP_NAMES[step] for step in results.step.values]
    columns = ["candidate", "total test", "first step to reject", *step_names, "p (total)"]
    if has_holm:
        columns.append("p (Holm)")

    p_values = results.p_value_used.sel(step="total").values
    least_p_values = wording.least_p_values(results)
    rows = []
    for pair in np.argsort(wording.total_deviances(results)):
        deviances = results.deviance.values[pair]
        thresholds = results.threshold_used.values[pair]
        row = [
            str(results.pair.values[pair]),
            "differs" if results.differs.values[pair] else "passes",
            _step_name(results, results.first_rejected_step.values[pair]),
        ]
        for deviance, threshold in zip(deviances, thresholds, strict=True):
            row.append(f"{deviance:.1f} ({threshold:.1f})")
        row.append(p_value_text(p_values[pair], least_p_values[pair]))
        if has_holm:
            row.append(p_value_text(results.p_value_holm.values[pair]))
        rows.append(row)

    step_level = float(results.level.sel(step="noise"))
    return Table(
        title="Candidates, from the closest to the furthest",
        columns=columns,
        rows=rows,
        note="Deviances, with their thresholds in brackets. Each step is tested at "
        f"{percent(step_level)} and assumes that the earlier ones hold, so values "
        "after the first rejection are descriptive only.",
    )
