"""Finding a dataset's files, and the model and member that each path names."""

import glob
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from climinfer.core.errors import InputError, listing
from climinfer.core.files import is_zarr_store

_TOKEN = re.compile(r"(\{[^{}/]*\}|\*\*/|\*+|\?|\[[^\]/]+\])")
"""Whatever in a pattern is not literal: a {field}, **/, *, ? or a [set] of characters."""
_WILDCARDS = {"**/": "(?:[^/]+/)*", "*": "[^/]*", "?": "[^/]"}
_FIELDS = ("{model}", "{member}", "{institute}", "{rcm}")


class DatasetFile(NamedTuple):
    """A file of a dataset, with what its path or its catalogue says of it."""

    path: str
    model: str = ""
    member: str = ""
    institute: str = ""
    rcm: str = ""
    continuation: bool = False
    """Whether it is one of the files of `splice`."""
    scenario: str = ""
    note: str = ""
    warning: str = ""
    catalogue: str = ""
    """The path of the catalogue that lists it, if one does."""
    selected: Sequence[str] = ()
    """The keys of `select` that its catalogue has answered."""


def find_files(
    pattern: str, base: Path, promised: Sequence[str] | None = None
) -> list[DatasetFile]:
    """The files that match, on disk or else among those `promised` by another job."""
    literal = base / Path(pattern).expanduser()
    if promised is None and _is_data(literal):
        return [DatasetFile(with_folder_resolved(literal))]
    folder, below = _folder_and_pattern(pattern, base)
    expression = _regular_expression(below)
    if promised is None:
        names = _candidates_on_disk(folder, below)
    else:
        names = [os.path.relpath(path, folder) for path in promised]
    files = []
    for name in sorted(names, key=natural_order):
        match = expression.fullmatch(name)
        is_side_file = Path(name).name.startswith("._")  # macOS leaves these beside its files.
        if match and not is_side_file:
            files.append(DatasetFile(str(folder / name), **match.groupdict()))  # type: ignore[arg-type]
    if not files:
        raise InputError(f"no file matches {folder / below}; {_what_is_there(folder, promised)}")
    return files


def natural_order(name: str) -> list[tuple[int, str]]:
    """Sort key that puts r2 before r10."""
    # Text is at the even places, and digits are at the odd ones.
    stretches = re.split(r"(\d+)", name, flags=re.ASCII)
    return [(int(text) if i % 2 else 0, text) for i, text in enumerate(stretches)]


def excluded_by(model: str, member: str, names: Iterable[str]) -> set[str]:
    """The names that stand for this run: its model, its member, or model/member."""
    return set(names) & ({model, member, f"{model}/{member}"} - {""})


def with_folder_resolved(path: Path) -> str:
    """Resolve the folders, so that `..` is right behind links. A linked file keeps its name."""
    return str(path.parent.resolve() / path.name)


def _is_data(path: Path) -> bool:
    return path.is_file() or is_zarr_store(path)


def _candidates_on_disk(folder: Path, pattern: str) -> list[str]:
    """The files and Zarr stores in the folder that match if each {field} is any name.

    The files inside a store are left out.
    """
    wildcards = re.sub(r"(\{\w+\})+", "?*", pattern)
    # ** is any depth of folders only where it stands alone between slashes.
    wildcards = re.sub(r"(?<=[^/*])\*\*+|\*\*+(?=[^/])", "*", wildcards)
    names = glob.glob(wildcards, root_dir=folder, recursive=True)  # noqa: PTH207
    if stores := {Path(name) for name in names if is_zarr_store(folder / name)}:
        names = [name for name in names if stores.isdisjoint(Path(name).parents)]
    return [name.rstrip("/") for name in names if _is_data(folder / name)]


def _folder_and_pattern(pattern: str, base: Path) -> tuple[Path, str]:
    """The folder that is named outright, and the pattern below it.

    A folder that exists is taken literally, even if its name looks like a pattern.
    """
    names = Path(pattern).expanduser().parts
    folder = base
    depth = 0
    for name in names[:-1]:
        if _TOKEN.search(name) and not (folder / name).is_dir():
            break
        folder /= name
        depth += 1
    return folder.resolve(), "/".join(names[depth:])


def _regular_expression(pattern: str) -> re.Pattern[str]:
    """The pattern with a named group for each {field}. A repeated field must match alike."""
    expression = ""
    fields_seen = set()
    for i, token in enumerate(_TOKEN.split(pattern)):
        is_literal = i % 2 == 0
        if is_literal:
            expression += re.escape(token)
        elif token in _FIELDS:
            name = token.strip("{}")
            expression += f"(?P={name})" if name in fields_seen else f"(?P<{name}>[^/]+?)"
            fields_seen.add(name)
        elif token.startswith("{"):
            raise InputError(
                f"'{token}' in {pattern} is none of {listing(_FIELDS)}; "
                "use * for other parts of a name"
            )
        elif token.startswith("["):
            expression += token.replace("\\", "\\\\").replace("[!", "[^")
        else:
            expression += _WILDCARDS.get(token, _WILDCARDS["*"])
    return re.compile(expression)


def _what_is_there(folder: Path, promised: Sequence[str] | None) -> str:
    if promised is not None:
        return f"there are {listing(promised, 3)}"
    nearest = next(path for path in (folder, *folder.parents) if path.is_dir())
    return f"{nearest} holds {listing(sorted(path.name for path in nearest.iterdir()))}"
