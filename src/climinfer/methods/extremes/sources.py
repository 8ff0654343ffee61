"""Which prepared runs make up each signal."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.core.errors import listing
from climinfer.io.run import Run, in_common_units
from climinfer.methods.extremes.settings import ExtremeSignal
from climinfer.prepare.alignment import one_run
from climinfer.prepare.selection import select
from climinfer.prepare.settings import Selection


class GivenTerm(NamedTuple):
    """A series or field that enters a signal as it is."""

    signal: int
    """The number of the signal."""
    weight: int
    """-1 if it is subtracted, and else 1."""
    run: Run
    simulated: bool
    """Whether it is a model's response, in which case it has the observations' units."""


class SignalSources(NamedTuple):
    """The runs behind all the signals of one index."""

    ensembles: list[list[Run]]
    """The members of each ensemble, in the observations' units. An ensemble that several signals
    use is here once, since their errors are then correlated."""
    contrast: Floats
    """The weight of each ensemble in each signal, as (signal, ensemble)."""
    given: list[GivenTerm]

    @property
    def run_groups(self) -> list[list[Run]]:
        """The members of each ensemble, then each given run alone."""
        return [*self.ensembles, *([term.run] for term in self.given)]

    def places_of(self, run: Run) -> list[list[int]]:
        """For each ensemble, the numbers of the members that are this run."""
        return [_places_among(members, run) for members in self.ensembles]


class _Term(NamedTuple):
    """One side of a signal's difference, as the settings state it."""

    signal: int
    weight: int
    selection: Selection


def signal_sources(
    signals: Sequence[ExtremeSignal],
    observed: Run,
    extreme_runs: Sequence[Run],
    given_runs: Sequence[Run],
) -> SignalSources:
    """Pick the ensembles out of `extreme_runs`, and the given terms out of `given_runs`."""
    terms = _terms(signals)
    ensemble_terms = [term for term in terms if signals[term.signal].ensemble is not None]
    given_terms = [term for term in terms if signals[term.signal].ensemble is None]

    selections: list[Selection] = []
    for term in ensemble_terms:
        if term.selection not in selections:
            selections.append(term.selection)
    ensembles = [_members(select(extreme_runs, selection), observed) for selection in selections]
    contrast = np.zeros((len(signals), len(selections)))
    for term in ensemble_terms:
        contrast[term.signal, selections.index(term.selection)] += term.weight

    given = []
    for term in given_terms:
        run = one_run(given_runs, term.selection, "given")
        simulated = signals[term.signal].is_simulated
        if simulated:
            _, run = in_common_units([observed, run])
        given.append(
            GivenTerm(signal=term.signal, weight=term.weight, run=run, simulated=simulated)
        )
    return SignalSources(ensembles=ensembles, contrast=contrast, given=given)


def _terms(signals: Sequence[ExtremeSignal]) -> list[_Term]:
    terms = []
    for number, signal in enumerate(signals):
        added = signal.ensemble or signal.given
        assert added
        terms.append(_Term(signal=number, weight=1, selection=added))
        if signal.minus:
            terms.append(_Term(signal=number, weight=-1, selection=signal.minus))
    return terms


def _members(runs: Sequence[Run], observed: Run) -> list[Run]:
    """The runs in the observations' units, with a warning on the first if their models differ."""
    _, *members = in_common_units([observed, *runs])
    models = {run.model for run in members}
    if len(models) > 1:
        members[0] = members[0].warning(
            f"{listing(sorted(models))} are fitted as one ensemble, with one mean and one "
            "variability; take `anomaly` if their means differ"
        )
    return members


def _places_among(members: Sequence[Run], run: Run) -> list[int]:
    return [place for place, member in enumerate(members) if member.name == run.name]
