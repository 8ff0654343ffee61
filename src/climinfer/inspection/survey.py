"""Reading files with no settings, taking the reader's own guess wherever it needs one."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from climinfer.core.errors import InputError
from climinfer.inspection.pattern import guess_pattern, path_tokens
from climinfer.io.dataset import open_dataset
from climinfer.io.netcdf.handles import attribute, is_netcdf, opened
from climinfer.io.patterns import find_files, natural_order
from climinfer.io.run import Run
from climinfer.io.settings import Dataset

_MOST_GUESSES = 8


@dataclass
class Survey:
    """A dataset entry, and what came of reading it."""

    entry: dict[str, Any]
    paths: list[str]
    runs: list[Run] = field(default_factory=list)
    choices: list[str] = field(default_factory=list)
    """The faults that a guess in the entry gets past."""
    refusal: str = ""


def survey_files(arguments: Sequence[str]) -> list[Survey]:
    """One survey for each group of files with the same variable and frequency, and each refusal."""
    groups: dict[str, list[Survey]] = defaultdict(list)
    surveys = []
    for path in _paths(arguments):
        one = _survey({"files": path}, [path])
        if one.refusal:
            surveys.append(one)
        else:
            run = one.runs[0]
            content = "" if run.space.is_located else run.space.names
            kind = (run.variable, run.time.frequency, content, path_tokens(path)[1::2])
            # Files may spell one level differently, so only what is selected along counts.
            keys = one.entry | {"files": "", "select": list(one.entry.get("select", []))}
            groups[repr((*kind, keys))].append(one)
    return surveys + [survey for group in groups.values() for survey in _together(group)]


def _together(group: list[Survey]) -> list[Survey]:
    """One entry for all the files if they can be read so, or else one per folder or file."""
    paths = [one.paths[0] for one in group]
    entry = group[0].entry | {"files": guess_pattern(paths, _stated_models(paths))}
    if is_netcdf(paths[0]):
        entry["variable"] = group[0].runs[0].variable
    together = _survey(entry, paths)
    together.choices = [*group[0].choices, *together.choices]
    if not together.refusal:
        return [together]
    if len(group) == 1:
        return group
    parts: dict[Path, list[Survey]] = defaultdict(list)
    one_folder = len({Path(path).parent for path in paths}) == 1
    for one, path in zip(group, map(Path, paths), strict=True):
        parts[path if one_folder else path.parent].append(one)
    apart = [survey for part in parts.values() for survey in _together(part)]
    apart[0].choices.append(f"files are listed apart, since {together.refusal}")
    return apart


def _paths(arguments: Sequence[str]) -> list[str]:
    paths = []
    for argument in arguments:
        pattern = f"{argument}/**/*" if Path(argument).is_dir() else argument
        paths += [Path(file.path) for file in find_files(pattern, Path())]
    here = Path.cwd()
    shown = {
        str(p.relative_to(here) if p.is_relative_to(here) else p)
        for p in paths
        if not p.name.startswith("._")
    }
    return sorted(shown, key=natural_order)


def _survey(entry: dict[str, Any], paths: list[str]) -> Survey:
    survey = Survey(dict(entry), paths)
    for _ in range(_MOST_GUESSES):
        try:
            survey.runs, survey.refusal = open_dataset("data", Dataset(**survey.entry)), ""
            break
        except InputError as error:
            survey.refusal = str(error)
            if not error.guess:
                break
            survey.choices.append(str(error))
            for key, value in error.guess.items():
                survey.entry[key] = (
                    survey.entry.get(key, {}) | value if isinstance(value, dict) else value
                )
    return survey


def _stated_models(paths: Sequence[str]) -> dict[str, str]:
    models = {}
    for path in filter(is_netcdf, paths):
        with opened(path) as file:
            models[path] = attribute(file, "source_id") or attribute(file, "model_id")
    return models
