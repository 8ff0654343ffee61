"""The whole test of some pairs of fitted series: deviances, thresholds and verdicts.

The axes are those of `nested`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from climinfer.core.arrays import Bools, Floats, Ints
from climinfer.core.seeds import Stream
from climinfer.methods.compare import nested, thresholds
from climinfer.methods.compare.nested import NOISE_STEP, TOTAL, Deviances, Fit
from climinfer.methods.compare.permutation import Shuffler, Shuffling
from climinfer.methods.compare.settings import Compare
from climinfer.methods.compare.thresholds import ChiSquare, Drawn
from climinfer.methods.compare.varx import Rows


@dataclass(frozen=True)
class Verdicts:
    """What is decided of each pair, and by which thresholds."""

    threshold: Floats
    """(pair, step + 1)"""
    p_value: Floats
    """(pair, step + 1)"""
    differs: Bools
    """(pair,): whether the total rejects."""
    first_rejected_step: Ints
    """(pair,): the number, from 1, of the step at which testing stops; 0 where none rejects."""


@dataclass(frozen=True)
class Comparison:
    """The tests of some pairs of series. What the settings do not ask for is None."""

    pairs: Ints
    """(pair, 2): the numbers of the first and the second series."""
    steps: list[str]
    levels: Floats
    """(step + 1,)"""
    deviances: Deviances
    chi_square: ChiSquare
    monte_carlo: Drawn | None
    permutation: Drawn | None
    block_years: Ints
    """(pair,): the years in a shuffled block; 0 for a pair that is not shuffled."""
    gaussian_verdicts: Verdicts
    """The paper's: by Monte Carlo if there are draws, and else by chi-square."""
    verdicts: Verdicts
    """By permutation where a pair is shuffled, and else the paper's."""
    holm_p_value: Floats | None
    """(pair,): that of the total after Holm's correction, if there are several candidates."""


def compare_pairs(
    fits: Sequence[Fit],
    rows: Sequence[Rows],
    pairs: Ints,
    blocks: Mapping[str, Ints],
    settings: Compare,
    stream: Stream,
) -> Comparison:
    """Test whether the two series of each pair come from one process.

    fits, rows: those of each series.
    pairs: (pair, 2), the numbers of the first and the second series.
    blocks: for each step after the noise, in the order of testing, the columns of X that it tests.
    """
    steps = ["noise", *blocks]
    block_columns = list(blocks.values())
    block_sizes = [len(columns) for columns in block_columns]
    has_reference = not settings.all_pairs
    levels = thresholds.significance_levels(settings.alpha, len(steps))
    deviances = nested.pair_deviances(fits, pairs, block_columns)

    chi_square = thresholds.by_chi_square(deviances, levels, block_sizes)
    monte_carlo = None
    if settings.draws:
        dofs = nested.pair_dofs(fits, pairs)
        monte_carlo = thresholds.by_monte_carlo(
            deviances, levels, block_sizes, dofs, settings.draws, stream
        )
    gaussian = monte_carlo or chi_square
    gaussian_verdicts = decide(deviances.by_step, gaussian.threshold, gaussian.p_value)

    permutation = None
    block_years = np.zeros(len(pairs), dtype=np.int64)
    verdicts = gaussian_verdicts
    if settings.shuffles(len(pairs)):
        shuffling = _shuffling(settings, len(pairs), float(levels[NOISE_STEP]), stream)
        shuffler = Shuffler(rows, block_columns, shuffling)
        block_years = np.array([shuffler.block_years(*pair) for pair in pairs.tolist()])
        permutation = thresholds.by_shuffling(
            deviances, levels, pairs, shuffler, discriminants=has_reference
        )
        shuffled = block_years[:, None] > 0
        verdicts = decide(
            deviances.by_step,
            threshold=np.where(shuffled, permutation.threshold, gaussian.threshold),
            p_value=np.where(shuffled, permutation.p_value, gaussian.p_value),
        )

    several_candidates = has_reference and len(pairs) > 1
    return Comparison(
        pairs=pairs,
        steps=steps,
        levels=levels,
        deviances=deviances,
        chi_square=chi_square,
        monte_carlo=monte_carlo,
        permutation=permutation,
        block_years=block_years,
        gaussian_verdicts=gaussian_verdicts,
        verdicts=verdicts,
        holm_p_value=holm(verdicts.p_value[:, TOTAL]) if several_candidates else None,
    )


def _shuffling(settings: Compare, pair_count: int, step_level: float, stream: Stream) -> Shuffling:
    # Holm's correction tests the clearest candidate at alpha over their number.
    total_level = settings.alpha if settings.all_pairs else settings.alpha / pair_count
    return Shuffling(
        draws=settings.shuffles(pair_count),
        stream=stream,
        step_level=step_level,
        least_level=min(step_level, total_level),
        stated_years=settings.block_years,
    )


def decide(deviances: Floats, threshold: Floats, p_value: Floats) -> Verdicts:
    """A test rejects where its deviance exceeds its threshold. The steps are taken in order, and
    stop at the first that rejects (DelSole and Tippett 2024, Sect. B7).

    All are (pair, step + 1), but a threshold that all pairs share may be (step + 1,).
    """
    rejects = deviances > threshold
    step_rejects = rejects[:, :TOTAL]
    return Verdicts(
        threshold=np.broadcast_to(threshold, deviances.shape).copy(),
        p_value=p_value.copy(),
        differs=rejects[:, TOTAL],
        first_rejected_step=np.where(step_rejects.any(axis=1), step_rejects.argmax(axis=1) + 1, 0),
    )


def holm(p_values: Floats) -> Floats:
    """P-values adjusted for their number (Holm 1979), whatever their dependence.

    This is climinfer's addition. With p[1] <= ... <= p[m],

        adjusted p[k] = min(1, max over j <= k of (m + 1 - j) p[j]).

    The argument and the result are (m,), in any order.
    """
    rising = np.argsort(p_values)
    multipliers = np.arange(len(p_values), 0, -1)
    adjusted = np.empty(len(p_values))
    adjusted[rising] = np.maximum.accumulate(p_values[rising] * multipliers)
    return np.minimum(adjusted, 1)
