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
_WILDCARDS = {"**/": "(?:[^/]+/)*", "*": "[^/]*", "?": "[^/]"}
_FIELDS = ("{model}", "{member}", "{institute}", "{rcm}")


class Found(NamedTuple):
    path: str
    model: str = ""
    member: str = ""
    institute: str = ""
    rcm: str = ""
    continuation: bool = False
    scenario: str = ""
    note: str = ""
    warning: str = ""
    catalogue: str = ""
    selected: Sequence[str] = ()
    """The keys of `select` that its catalogue has answered."""


def find_files(pattern: str, base: Path, promised: Sequence[str] | None = None) -> list[Found]:
    """The files that match, on disk or else among those `promised` by another job."""
    literal = base / Path(pattern).expanduser()
    if promised is None and _is_data(literal):
        return [Found(_tidy(literal))]
    folder, rest = _split(pattern, base)
    expression = _expression(rest)
    if promised is None:
        wildcards = re.sub(r"(\{\w+\})+", "?*", rest)
        wildcards = re.sub(r"(?<=[^/*])\*\*+|\*\*+(?=[^/])", "*", wildcards)
        names = glob.glob(wildcards, root_dir=folder, recursive=True)  # noqa: PTH207
        names = _data_among(names, folder)
    else:
        names = [os.path.relpath(path, folder) for path in promised]
    found = [
        Found(str(folder / name), **match.groupdict())  # type: ignore[arg-type]
        for name in sorted(names, key=natural_order)
        if (match := expression.fullmatch(name)) and not Path(name).name.startswith("._")
    ]
    if not found:
        raise InputError(f"no file matches {folder / rest}; {_surroundings(folder, promised)}")
    return found


def natural_order(name: str) -> list[tuple[int, str]]:
    """Sort key that puts r2 before r10."""
    parts = re.split(r"(\d+)", name, flags=re.ASCII)
    return [(int(part) if i % 2 else 0, part) for i, part in enumerate(parts)]


def excluded_by(model: str, member: str, names: Iterable[str]) -> set[str]:
    """Those of the names that stand for this run."""
    return set(names) & ({model, member, f"{model}/{member}"} - {""})


def _is_data(path: Path) -> bool:
    return path.is_file() or is_zarr_store(path)


def _data_among(names: list[str], folder: Path) -> list[str]:
    """Files and Zarr stores, without what lies inside the stores."""
    stores = {Path(name) for name in names if is_zarr_store(folder / name)}
    outside = (name for name in names if not stores or stores.isdisjoint(Path(name).parents))
    return [name.rstrip("/") for name in outside if _is_data(folder / name)]


def _tidy(path: Path) -> str:
    # Folders are resolved so that `..` is right behind links; a linked file keeps its own name.
    return str(path.parent.resolve() / path.name)


def _split(pattern: str, base: Path) -> tuple[Path, str]:
    """The folder that is named outright, and the pattern below it."""
    parts = Path(pattern).expanduser().parts
    fixed = 0
    while fixed < len(parts) - 1 and (
        not _TOKEN.search(parts[fixed]) or base.joinpath(*parts[: fixed + 1]).is_dir()
    ):
        fixed += 1
    return base.joinpath(*parts[:fixed]).resolve(), "/".join(parts[fixed:])


def _expression(pattern: str) -> re.Pattern[str]:
    pieces, seen = [], set()
    for i, piece in enumerate(_TOKEN.split(pattern)):
        if i % 2 == 0:
            pieces.append(re.escape(piece))
        elif piece in _FIELDS:
            name = piece[1:-1]
            pieces.append(f"(?P={name})" if name in seen else f"(?P<{name}>[^/]+?)")
            seen.add(name)
        elif piece.startswith("{"):
            raise InputError(
                f"'{piece}' in {pattern} is none of {listing(_FIELDS)}; "
                "use * for other parts of a name"
            )
        elif piece.startswith("["):
            pieces.append(piece.replace("\\", "\\\\").replace("[!", "[^"))
        else:
            pieces.append(_WILDCARDS.get(piece, _WILDCARDS["*"]))
    return re.compile("".join(pieces))


def _surroundings(folder: Path, promised: Sequence[str] | None) -> str:
    if promised is not None:
        return f"there are {listing(promised, 3)}"
    nearest = next(path for path in (folder, *folder.parents) if path.is_dir())
    return f"{nearest} holds {listing(sorted(path.name for path in nearest.iterdir()))}"
