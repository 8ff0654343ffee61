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


def path_tokens(path: str) -> list[str]:
    """The fields of a path and the separators between them."""
    return re.split(r"(/|_|\.(?=[a-zA-Z]\w*(?:\.\w+)?$))", path)


def experiment_of(path: str) -> str:
    """The last field that names one, such as `historical` or `ssp585`."""
    fields = [part for token in path_tokens(path) for part in (token, *token.split("."))]
    return next(filter(_EXPERIMENT.fullmatch, reversed(fields)), "")


def names_a_simulation(path: str) -> bool:
    tokens = path_tokens(path)
    named = any(_MEMBER.fullmatch(token) or _KNOWN_MODEL.match(token) for token in tokens)
    return named or bool(experiment_of(path))


def guess_patterns(groups: Sequence[Sequence[str]], models: Mapping[str, str]) -> list[Files]:
    """For each group a pattern that matches its files and no others, or else their list. The
    groups have their model and member in the same places, so that their runs can be spliced.

    `models` gives the model that a file names in its attributes, where it does.
    """
    paths = [path for group in groups for path in group]
    split = [path_tokens(path) for path in paths]
    if len({len(tokens) for tokens in split}) > 1:
        if len(groups) == 1:
            return [list(paths)]
        return [guess_patterns([group], models)[0] for group in groups]
    columns = list(zip(*split, strict=True))
    varying = [c for c in columns if len(set(c)) > 1]
    members = next((c for c in varying if all(map(_MEMBER.fullmatch, c))), None)
    names = [c for c in varying if c != members and not any(map(_NOT_A_MODEL.fullmatch, c))]
    stated = tuple(models.get(path) for path in paths)
    model = stated if stated in names else max(names[::-1], key=lambda c: len(set(c)), default=None)
    fields = ["{member}" if c == members else "{model}" if c == model else "" for c in columns]
    return [_pattern(group, fields) for group in groups]


def _pattern(paths: Sequence[str], fields: list[str]) -> Files:
    columns = zip(*map(path_tokens, paths), strict=True)
    pattern = "".join(
        field or ("*" if len(set(column)) > 1 else column[0])
        for field, column in zip(fields, columns, strict=True)
    )
    try:
        found = {Path(file.path).resolve() for file in latest_versions(find_files(pattern, Path()))}
    except InputError:
        return list(paths)
    return pattern if found == {Path(path).resolve() for path in paths} else list(paths)
