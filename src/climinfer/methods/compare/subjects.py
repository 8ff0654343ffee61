"""Which runs, or segments of runs, an analysis compares, and what each is called."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from climinfer.core import limits
from climinfer.core.arrays import Ints
from climinfer.core.errors import InputError, counted, listing
from climinfer.io.run import Run, in_common_units
from climinfer.methods.compare.settings import Compare
from climinfer.prepare.selection import in_period, select
from climinfer.prepare.settings import Selection

REFERENCE = "reference"
_REFERENCE_SEGMENT = -1


@dataclass(frozen=True)
class Subject:
    """A run, or a segment of one, under the name that the results give it."""

    name: str
    source: str
    """The name of the whole run, which its segments share."""
    segment: int
    """Counted from 0; the reference has -1."""
    run: Run

    @property
    def label(self) -> str:
        """The name for messages, with the run's if that is another."""
        return self.name if self.name == self.run.name else f"{self.name} ({self.run.name})"


def choose_subjects(runs: Sequence[Run], settings: Compare) -> list[Subject]:
    """The reference and then the candidates, or else all segments, in common units."""
    if settings.all_pairs:
        subjects = _segments(runs, settings)
    else:
        subjects = _reference_and_candidates(runs, settings)
    subjects = _with_distinct_names(subjects)
    if len(subjects) < 2:
        raise InputError(f"`all_pairs` finds only {subjects[0].name}; add datasets or `segments`")
    converted = in_common_units([subject.run for subject in subjects])
    return [replace(subject, run=run) for subject, run in zip(subjects, converted, strict=True)]


def pairs_of(subjects: Sequence[Subject]) -> Ints:
    """The numbers of the first and the second subject of each comparison, as (pair, 2).

    These are the reference with each candidate, or else all pairs, in SciPy's order for distances.
    """
    count = len(subjects)
    if subjects[0].segment == _REFERENCE_SEGMENT:
        return np.array([(0, candidate) for candidate in range(1, count)])
    limits.PAIRS.check(count * (count - 1) / 2)
    return np.column_stack(np.triu_indices(count, 1))


def _reference_and_candidates(runs: Sequence[Run], settings: Compare) -> list[Subject]:
    assert settings.reference and settings.candidates
    references = _selected_subjects(runs, settings.reference)
    if len(references) > 1:
        raise InputError(
            "the reference must be one run, but it has "
            f"{listing(subject.run.name for subject in references)}; "
            "choose one with `models` or `members`"
        )
    reference = replace(references[0], name=REFERENCE, segment=_REFERENCE_SEGMENT)

    candidates = []
    if isinstance(settings.candidates, dict):
        for given_name, selection in settings.candidates.items():
            candidates += _selected_subjects(runs, selection, given_name)
    else:
        for candidate in _listed_subjects(runs, settings.candidates):
            from_reference_run = candidate.run.name == reference.run.name
            candidates.append(_with_dates(candidate) if from_reference_run else candidate)
    if any(candidate.name == REFERENCE for candidate in candidates):
        raise InputError(
            f"a candidate cannot be called '{REFERENCE}'; name it as in `candidates: {{a: ...}}`"
        )
    return [reference, *candidates]


def _segments(runs: Sequence[Run], settings: Compare) -> list[Subject]:
    segments = []
    for whole in _listed_subjects(runs, settings.all_pairs or []):
        if isinstance(settings.segments, list):
            segment_runs = [in_period(whole.run, period) for period in settings.segments]
        else:
            segment_runs = _equal_segments(whole.run, settings.segments)
        for number, run in enumerate(segment_runs):
            segment = Subject(name=whole.name, source=whole.name, segment=number, run=run)
            segments.append(_with_dates(segment) if len(segment_runs) > 1 else segment)
    return segments


def _equal_segments(run: Run, count: int) -> list[Run]:
    """Steps left over are dropped from the start, since that is the part of a run to spare."""
    length = len(run.time) // count
    if not length:
        raise InputError(
            f"{run.name} has {counted(len(run.time), 'step')}, too few for {count} segments"
        )
    kept = np.arange(len(run.time) - count * length, len(run.time))
    return [run.take(steps) for steps in kept.reshape(count, length)]


def _listed_subjects(runs: Sequence[Run], selections: Sequence[Selection]) -> list[Subject]:
    """The runs of several selections. A name that two datasets share gets the dataset before it."""
    subjects = []
    for selection in selections:
        subjects += _selected_subjects(runs, selection)
    names_in_datasets = {(subject.name, subject.run.dataset) for subject in subjects}
    datasets_per_name = Counter(name for name, _ in names_in_datasets)
    listed = []
    for subject in subjects:
        name = subject.name
        if datasets_per_name[name] > 1:
            name = f"{subject.run.dataset}/{name}"
        listed.append(replace(subject, name=name, source=name))
    return listed


def _selected_subjects(
    runs: Sequence[Run], selection: Selection, given_name: str = ""
) -> list[Subject]:
    """The runs of one selection, each named by its model and, where that is needed, its member.

    A name that the study gives the selection goes before these, or stands alone for a single run.
    """
    chosen = select(runs, selection)
    runs_per_model = Counter(run.model for run in chosen)
    subjects = []
    for run in chosen:
        origin = run.model if run.model or given_name else run.dataset
        needs_member = runs_per_model[run.model] > 1 or selection.members or not run.model
        member = run.member if needs_member else ""
        name = "/".join(filter(None, (origin, member)))
        if given_name:
            name = given_name if len(chosen) == 1 else f"{given_name}/{name}"
        subjects.append(Subject(name=name, source=name, segment=0, run=run))
    return subjects


def _with_distinct_names(subjects: Sequence[Subject]) -> list[Subject]:
    """Subjects of one name get their dates added, and are refused if these are the same too."""
    uses = Counter(subject.name for subject in subjects)
    renamed = [_with_dates(subject) if uses[subject.name] > 1 else subject for subject in subjects]
    for name, count in Counter(subject.name for subject in renamed).items():
        if count > 1:
            raise InputError(
                f"{count} series are called '{name}'; list each once, or name candidates apart, "
                "as in `candidates: {a: ..., b: ...}`"
            )
    return renamed


def _with_dates(subject: Subject) -> Subject:
    """Add the period to the name: only the years, if it consists of whole ones."""
    time = subject.run.time
    january_to_december = (
        time.unit == "month" and time.months[0] % 12 == 0 and time.months[-1] % 12 == 11
    )
    whole_years = time.unit == "year" or january_to_december
    dates = f"{time.years[0]}-{time.years[-1]}" if whole_years else time.span
    return replace(subject, name=f"{subject.name} {dates}")
