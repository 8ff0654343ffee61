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
    guess_patterns,
    names_a_simulation,
    path_tokens,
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
    experiment: str = ""

    @property
    def layout(self) -> dict[str, Any] | None:
        """That by which its first run was read, if that is a table."""
        return json.loads(self.runs[0].attributes.get("layout", "null"))


def survey_files(arguments: Sequence[str]) -> list[Survey]:
    """One survey for each group of files with the same variable, frequency and experiment, and for
    each refusal. A scenario is spliced to its historical files."""
    kinds: dict[str, dict[str, list[Survey]]] = defaultdict(lambda: defaultdict(list))
    surveys = []
    for path in _paths(arguments):
        one = _survey({"files": path}, [path])
        if one.refusal:
            surveys.append(one)
            continue
        run = one.runs[0]
        content = "" if run.space.is_located else run.space.names
        kind = (run.variable, run.time.frequency, content, path_tokens(path)[1::2])
        # Files may spell one level differently, so only what is selected along counts.
        keys = one.entry | {"files": "", "select": list(one.entry.get("select", []))}
        one.experiment = experiment_of(path) or run.attributes.get("scenario", "")
        kinds[repr((*kind, keys))][one.experiment].append(one)
    return surveys + [survey for kind in kinds.values() for survey in _of_one_kind(kind)]


def _of_one_kind(experiments: dict[str, list[Survey]]) -> list[Survey]:
    past = next((name for name in experiments if name.lower() in ("historical", "hist")), None)
    spliced = {
        name: survey
        for name, group in experiments.items()
        if past and is_future_scenario(name) and (survey := _spliced(experiments[past], group))
    }
    alone = [
        g
        for name, g in experiments.items()
        if name not in spliced and not (spliced and name == past)
    ]
    return [*spliced.values(), *(survey for group in alone for survey in _together(group))]


def _spliced(past: list[Survey], future: list[Survey]) -> Survey | None:
    """None if no run has both parts."""
    earlier, later = guess_patterns(
        [_files(past), _files(future)], _stated_models([*past, *future])
    )
    starts: dict[str, int] = {}
    for one in future:
        run, year = re.sub(r"\d{4,}", "", one.paths[0]), int(one.runs[0].time.years[0])
        starts[run] = min(year, starts.get(run, year))
    keys = {"files": earlier, "splice": {"year": mode(starts.values()), "files": later}}
    survey = _joined([*past, *future], keys)
    survey.experiment = future[0].experiment
    return survey if any("spliced at" in note for r in survey.runs for note in r.notes) else None


def _together(group: list[Survey]) -> list[Survey]:
    """One entry for all the files if they can be read so, or else one per folder or file."""
    paths = _files(group)
    (files,) = guess_patterns([paths], _stated_models(group))
    if (
        group[0].layout is not None
        and "{model}" in files
        and not all(map(names_a_simulation, paths))
    ):
        refusal = "nothing says that these tables are models of one dataset"
    else:
        together = _joined(group, {"files": files})
        if not (refusal := together.refusal):
            return [together]
    if len(group) == 1:
        return group
    parts: dict[Path, list[Survey]] = defaultdict(list)
    one_folder = len({Path(path).parent for path in paths}) == 1
    for one, path in zip(group, map(Path, paths), strict=True):
        parts[path if one_folder else path.parent].append(one)
    apart = [survey for part in parts.values() for survey in _together(part)]
    apart[0].choices.append(f"files are listed apart, since {refusal}")
    return apart


def _joined(group: list[Survey], keys: dict[str, Any]) -> Survey:
    """The files read as one dataset, with what the entry must state of their variable or layout."""
    first = group[0]
    survey = first
    if len(group) > 1:
        survey = _survey(first.entry | keys, _files(group), overlap="error")
        survey.choices, survey.experiment = [*first.choices, *survey.choices], first.experiment
    if first.layout is None:
        survey.entry.setdefault("variable", first.runs[0].variable)
        return survey
    layouts = [one.layout or {} for one in group]
    differing = {
        key
        for layout in layouts
        for key in layout
        if any(other.get(key) != layout[key] for other in layouts)
    }
    differing |= set(_LINE_KEYS) if differing & set(_LINE_KEYS) else set()
    if shared := {key: value for key, value in first.layout.items() if key not in differing}:
        survey.entry["table"] = shared
    return survey


def _files(group: list[Survey]) -> list[str]:
    return [one.paths[0] for one in group]


def _stated_models(group: list[Survey]) -> dict[str, str]:
    return {one.paths[0]: one.runs[0].attributes.get("stated_model", "") for one in group}


def _paths(arguments: Sequence[str]) -> list[str]:
    paths = []
    for argument in arguments:
        folder = Path(argument).is_dir() and not is_zarr_store(Path(argument))
        found = find_files(f"{argument}/**/*" if folder else argument, Path())
        paths += [Path(file.path) for file in latest_versions(found)]
    here = Path.cwd()
    shown = {
        str(p.relative_to(here) if p.is_relative_to(here) else p)
        for p in paths
        if not p.name.startswith("._")
    }
    return sorted(shown, key=natural_order)


def _survey(entry: dict[str, Any], paths: list[str], **strict: Any) -> Survey:
    """`strict` are keys that hold for this trial alone."""
    survey = Survey(dict(entry), paths)
    for _ in range(_MOST_GUESSES):
        try:
            survey.runs, survey.refusal = open_dataset("data", Dataset(**survey.entry | strict)), ""
            break
        except InputError as error:
            survey.refusal = str(error)
            if not error.guess or survey.refusal in survey.choices:
                break
            survey.choices.append(str(error))
            for key, value in error.guess.items():
                survey.entry[key] = (
                    survey.entry.get(key, {}) | value if isinstance(value, dict) else value
                )
    return survey
