"""Guessing one path pattern for a set of files."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from climinfer.core.errors import InputError
from climinfer.io.discovery import latest_versions
from climinfer.io.patterns import find_files

_MEMBER = re.compile(r"r\d+i\d+p\d+(f\d+)?|(member|run|ens|r)-?\d+")
_EXPERIMENT = re.compile(
    r"(esm-)?(hist(orical)?\w*|piControl|amip|ssp[\d.-]+(-?[a-z]+)?|rcp[\d.]+|hist-\w+|past1000)"
    r"|abrupt-?4xCO2|1pctCO2",
    re.I,
)
_NOT_A_MODEL = re.compile(rf"v?\d+(-\d+)?|g[nr]\d?|CMIP|ScenarioMIP|{_EXPERIMENT.pattern}", re.I)
_KNOWN_MODEL = re.compile(
    r"ACCESS|AWI|BCC|BNU|CAMS-|Can(ESM|CM)|CAS-|CCSM|CESM|CIESM|CMCC|CNRM|CSIRO|E3SM|EC-?Earth"
    r"|FGOALS|FIO|GFDL|GISS-E|Had(GEM|CM)|IITM|INM|IPSL|KACE|KIOST|MIROC|MPI|MRI|NESM|Nor(ESM|CPM)"
    r"|SAM0|TaiESM|UKESM|model",
    re.I,
)
Files = str | list[str]
"""The value of `files`: one pattern, or a list of paths."""
_Column = tuple[str, ...]
"""The token that each of several paths has in one place."""


def path_tokens(path: str) -> list[str]:
    """The fields of a path at the even places, and the separators between them at the odd ones.

    Separators are slashes, underscores and the dots of suffixes.
    """
    return re.split(r"(/|_|\.(?=[a-zA-Z]\w*(?:\.\w+)?$))", path)


def path_separators(path: str) -> list[str]:
    return path_tokens(path)[1::2]


def experiment_of(path: str) -> str:
    """The last experiment that the path names, such as `historical` or `ssp585`; "" if none."""
    candidates = []
    for token in path_tokens(path):
        candidates += [token, *token.split(".")]
    return next(filter(_EXPERIMENT.fullmatch, reversed(candidates)), "")


def names_a_simulation(path: str) -> bool:
    """Whether the path names a member, a known model or an experiment."""
    tokens = path_tokens(path)
    named = any(_MEMBER.fullmatch(token) or _KNOWN_MODEL.match(token) for token in tokens)
    return named or bool(experiment_of(path))


def guess_patterns(groups: Sequence[Sequence[str]], models: Mapping[str, str]) -> list[Files]:
    """For each group of paths, a pattern that matches them and no other file, or else their list.

    The patterns have {model} and {member} in the same places, so that the groups' runs can be
    spliced. `models` gives the model that a file names in its attributes, where it does.
    """
    paths = [path for group in groups for path in group]
    tokens_by_path = [path_tokens(path) for path in paths]
    if len({len(tokens) for tokens in tokens_by_path}) > 1:
        if len(groups) == 1:
            return [list(paths)]
        return [guess_pattern(group, models) for group in groups]
    columns = list(zip(*tokens_by_path, strict=True))
    placeholders = _placeholders(columns, stated_models=tuple(models.get(path) for path in paths))
    return [_pattern_or_list(group, placeholders) for group in groups]


def guess_pattern(paths: Sequence[str], models: Mapping[str, str]) -> Files:
    """`guess_patterns` for a single group."""
    (files,) = guess_patterns([paths], models)
    return files


def _placeholders(columns: list[_Column], stated_models: tuple[str | None, ...]) -> list[str]:
    """For each column "{member}", "{model}" or "".

    The members are the first varying column whose tokens all look like members. The models are
    the column that agrees with the files' attributes, or else the last of the most varied columns
    that could name models.
    """
    varying = [column for column in columns if len(set(column)) > 1]
    members = next((column for column in varying if all(map(_MEMBER.fullmatch, column))), None)
    could_be_models = [
        column
        for column in varying
        if column != members and not any(map(_NOT_A_MODEL.fullmatch, column))
    ]
    models: tuple[str | None, ...] | None = stated_models
    if stated_models not in could_be_models:
        models = max(reversed(could_be_models), key=lambda column: len(set(column)), default=None)
    placeholder_of = {members: "{member}", models: "{model}"}
    return [placeholder_of.get(column, "") for column in columns]


def _pattern_or_list(paths: Sequence[str], placeholders: list[str]) -> Files:
    """The pattern with a * wherever else the paths differ, if it finds just these files on disk."""
    columns = zip(*map(path_tokens, paths), strict=True)
    pattern = ""
    for placeholder, column in zip(placeholders, columns, strict=True):
        if placeholder:
            pattern += placeholder
        elif len(set(column)) > 1:
            pattern += "*"
        else:
            pattern += column[0]
    try:
        files = latest_versions(find_files(pattern, Path()))
    except InputError:
        return list(paths)
    matched = {Path(file.path).resolve() for file in files}
    wanted = {Path(path).resolve() for path in paths}
    return pattern if matched == wanted else list(paths)
