"""Guessing one path pattern for a set of files."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from climinfer.core.errors import InputError
from climinfer.io.patterns import find_files

_MEMBER = re.compile(r"r\d+i\d+p\d+(f\d+)?|(member|run|ens|r)-?\d+")
_NOT_A_MODEL = re.compile(
    r"v?\d+(-\d+)?|historical|piControl|amip|ssp\d+|rcp\d+|hist-\w+|g[nr]\d?|CMIP|ScenarioMIP"
)


def path_tokens(path: str) -> list[str]:
    """The fields of a path and the separators between them."""
    return re.split(r"(/|_|\.(?=\w+$))", path)


def guess_pattern(paths: Sequence[str], models: Mapping[str, str]) -> str | list[str]:
    """A pattern that matches these files and no others, or else their list.

    `models` gives the model that a file names in its attributes, where it does.
    """
    if len(paths) == 1:
        return paths[0]
    split = [path_tokens(path) for path in paths]
    if len({len(tokens) for tokens in split}) > 1:
        return list(paths)
    columns = list(zip(*split, strict=True))
    varying = [c for c in columns if len(set(c)) > 1]
    members = next((c for c in varying if all(map(_MEMBER.fullmatch, c))), None)
    names = [c for c in varying if c != members and not any(map(_NOT_A_MODEL.fullmatch, c))]
    stated = tuple(models.get(path) for path in paths)
    model = stated if stated in names else max(names[::-1], key=lambda c: len(set(c)), default=None)
    pattern = "".join(
        "{member}" if c == members else "{model}" if c == model else "*" if c in varying else c[0]
        for c in columns
    )
    try:
        found = {Path(file.path).resolve() for file in find_files(pattern, Path())}
    except InputError:
        return list(paths)
    return pattern if found == {Path(path).resolve() for path in paths} else list(paths)
