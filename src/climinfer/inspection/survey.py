"""Reading files with no settings, taking the reader's own guess wherever it needs one."""

import json
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mode
from typing import Any

from climinfer.core.errors import InputError
from climinfer.core.files import is_zarr_store
from climinfer.inspection.pattern import (
    experiment_of,
    guess_pattern,
    guess_patterns,
    names_a_simulation,
    path_separators,
)
from climinfer.io.dataset import open_dataset
from climinfer.io.discovery import latest_versions
from climinfer.io.matching import is_future_scenario
from climinfer.io.patterns import find_files, natural_order
from climinfer.io.run import Run
from climinfer.io.settings import Dataset

_MOST_GUESSES = 8
_LINE_KEYS = ("separator", "widths", "skip", "names", "units")
"""The keys of a table's layout that hold only together."""


@dataclass
class Survey:
    """A dataset entry, and what came of reading it."""

    entry: dict[str, Any]
    paths: list[str]
    runs: list[Run] = field(default_factory=list)
    choices: list[str] = field(default_factory=list)
    """The faults that a guess in the entry gets past."""
    refusal: str = ""
    """Why the entry cannot be read; empty if it can."""
    experiment: str = ""

    @property
    def layout(self) -> dict[str, Any] | None:
        """The layout by which the first run was read; None unless that is from a table."""
        return json.loads(self.runs[0].attributes.get("layout", "null"))


def survey_files(arguments: Sequence[str]) -> list[Survey]:
    """Survey the files that these paths, folders and globs name.

    Each file is first read alone. One that is refused keeps its own survey. The others are then
    read together with those of the same kind and experiment, and a scenario is spliced to its
    historical files.
    """
    refused = []
    by_kind: dict[str, dict[str, list[Survey]]] = defaultdict(lambda: defaultdict(list))
    for path in _paths_named_by(arguments):
        survey = _read_with_guesses({"files": path}, [path])
        if survey.refusal:
            refused.append(survey)
            continue
        survey.experiment = experiment_of(path) or survey.runs[0].attributes.get("scenario", "")
        by_kind[_kind(survey)][survey.experiment].append(survey)
    readable = []
    for by_experiment in by_kind.values():
        readable += _survey_experiments(by_experiment)
    return refused + readable


def _paths_named_by(arguments: Sequence[str]) -> list[str]:
    """The files in order of name, relative to the working folder where they lie in it."""
    here = Path.cwd()
    paths = set()
    for argument in arguments:
        is_folder = Path(argument).is_dir() and not is_zarr_store(Path(argument))
        pattern = f"{argument}/**/*" if is_folder else argument
        for file in latest_versions(find_files(pattern, Path())):
            path = Path(file.path)
            if not path.name.startswith("._"):
                paths.add(str(path.relative_to(here) if path.is_relative_to(here) else path))
    return sorted(paths, key=natural_order)


def _read_with_guesses(entry: dict[str, Any], paths: list[str], **trial_keys: Any) -> Survey:
    """Read a dataset entry. At each refusal, add the keys that the reader guesses, and try again.

    `trial_keys` hold for the reading, but do not become part of the entry.
    """
    survey = Survey(dict(entry), paths)
    for _ in range(_MOST_GUESSES):
        try:
            survey.runs = open_dataset("data", Dataset(**survey.entry | trial_keys))
        except InputError as error:
            survey.refusal = str(error)
            guessed_in_vain = survey.refusal in survey.choices
            if not error.guess or guessed_in_vain:
                break
            survey.choices.append(survey.refusal)
            _add_keys(survey.entry, error.guess)
        else:
            survey.refusal = ""
            break
    return survey


def _add_keys(entry: dict[str, Any], keys: dict[str, Any]) -> None:
    """A mapping such as `select` is merged with what the entry has, and other values replace it."""
    for key, value in keys.items():
        if isinstance(value, dict):
            entry[key] = entry.get(key, {}) | value
        else:
            entry[key] = value


def _kind(survey: Survey) -> str:
    """A key that is equal for single files which could belong to one dataset."""
    run = survey.runs[0]
    components = "" if run.space.is_located else run.space.names
    # Files may spell one level differently, so only what is selected along counts.
    keys = survey.entry | {"files": "", "select": list(survey.entry.get("select", []))}
    separators = path_separators(survey.paths[0])
    return repr((run.variable, run.time.frequency, components, separators, keys))


def _survey_experiments(by_experiment: dict[str, list[Survey]]) -> list[Survey]:
    """The surveys for files of one kind: the spliced scenarios, and then the other experiments."""
    past = next((name for name in by_experiment if name.lower() in ("historical", "hist")), None)
    surveys = []
    spliced_experiments = set()
    if past:
        for name in filter(is_future_scenario, by_experiment):
            if spliced := _survey_spliced(by_experiment[past], by_experiment[name]):
                surveys.append(spliced)
                spliced_experiments |= {past, name}
    for name, group in by_experiment.items():
        if name not in spliced_experiments:
            surveys += _survey_group(group)
    return surveys


def _survey_spliced(past: list[Survey], future: list[Survey]) -> Survey | None:
    """The historical files continued by those of a scenario; None if no run has both."""
    both = [*past, *future]
    past_files, future_files = guess_patterns([_paths(past), _paths(future)], _stated_models(both))
    splice = {"year": _usual_first_year(future), "files": future_files}
    survey = _read_as_one(both, {"files": past_files, "splice": splice})
    survey.experiment = future[0].experiment
    notes = [note for run in survey.runs for note in run.notes]
    return survey if any("spliced at" in note for note in notes) else None


def _usual_first_year(group: list[Survey]) -> int:
    """The year in which most runs start. The paths of one run differ only in their dates."""
    first_years: dict[str, int] = {}
    for survey in group:
        undated_path = re.sub(r"\d{4,}", "", survey.paths[0])
        year = int(survey.runs[0].time.years[0])
        first_years[undated_path] = min(year, first_years.get(undated_path, year))
    return mode(first_years.values())


def _survey_group(group: list[Survey]) -> list[Survey]:
    """One survey for all the files if they can be read together, or else one per folder or file."""
    paths = _paths(group)
    files = guess_pattern(paths, _stated_models(group))
    tables_as_models = group[0].layout is not None and "{model}" in files
    if tables_as_models and not all(map(names_a_simulation, paths)):
        refusal = "nothing says that these tables are models of one dataset"
    else:
        together = _read_as_one(group, {"files": files})
        if not together.refusal:
            return [together]
        refusal = together.refusal
    if len(group) == 1:
        return group
    apart = []
    for subgroup in _by_folder_or_file(group):
        apart += _survey_group(subgroup)
    apart[0].choices.append(f"files are listed apart, since {refusal}")
    return apart


def _by_folder_or_file(group: list[Survey]) -> list[list[Survey]]:
    """The group split by folder, or into single files if they all lie in one folder."""
    by_folder = defaultdict(list)
    for survey in group:
        by_folder[Path(survey.paths[0]).parent].append(survey)
    if len(by_folder) == 1:
        return [[survey] for survey in group]
    return list(by_folder.values())


def _read_as_one(group: list[Survey], keys: dict[str, Any]) -> Survey:
    """The files read as one dataset with these keys. Its entry states their variable or layout."""
    first = group[0]
    if len(group) == 1:
        survey = first
    else:
        survey = _read_with_guesses(first.entry | keys, _paths(group), overlap="error")
        survey.choices = [*first.choices, *survey.choices]
        survey.experiment = first.experiment
    if first.layout is None:
        survey.entry.setdefault("variable", first.runs[0].variable)
    elif shared_layout := _shared_layout([single.layout or {} for single in group]):
        survey.entry["table"] = shared_layout
    return survey


def _shared_layout(layouts: list[dict[str, Any]]) -> dict[str, Any]:
    """The keys of a table's layout in which all the files agree."""
    differing = set()
    for layout in layouts:
        for key, value in layout.items():
            if any(compared.get(key) != value for compared in layouts):
                differing.add(key)
    if not differing.isdisjoint(_LINE_KEYS):
        differing.update(_LINE_KEYS)
    return {key: value for key, value in layouts[0].items() if key not in differing}


def _paths(group: list[Survey]) -> list[str]:
    """The file of each of these surveys of single files."""
    return [survey.paths[0] for survey in group]


def _stated_models(group: list[Survey]) -> dict[str, str]:
    """For each file, the model that its attributes name."""
    return {survey.paths[0]: survey.runs[0].attributes.get("stated_model", "") for survey in group}
