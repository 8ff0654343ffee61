"""Which of the library's files a script runs, so that a rule can depend on them."""

import inspect
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import climinfer
from climinfer.core.settings import Settings
from climinfer.methods.shared.interface import Loader

_SOURCE = Path(climinfer.__file__).resolve().parents[1]
_IMPORT = re.compile(r"^ *(?:from (\S+) )?import (\([^)]*\)|.*)", re.MULTILINE)
_FOR_TYPES_ONLY = re.compile(r"^if TYPE_CHECKING:\n(?:(?:    .*)?\n)*", re.MULTILINE)
_REGISTRIES = {_SOURCE / "climinfer" / layer / "registry.py" for layer in ("methods", "study")}
"""They lead to every method, of which a job runs only the parts that its rule names."""


def code_used_by(script: Path, *parts: Loader | type[Settings]) -> list[str]:
    """The script, the parts of a method that it takes from the registry, and all they import."""
    waiting = [script]
    for part in parts:
        home = Path(inspect.getfile(part)).resolve()
        waiting += [home] if isinstance(part, type) else _imported(inspect.getsource(part), home)
    found = set()
    while waiting:
        path = waiting.pop()
        if path not in found and path not in _REGISTRIES:
            found.add(path)
            waiting += _imported_by(path)
    return sorted(map(str, found))


@cache
def _imported_by(path: Path) -> list[Path]:
    return _imported(path.read_text(encoding="utf-8"), path)


def _imported(source: str, importer: Path) -> list[Path]:
    # Parsing every module properly would add half a second to each start of the workflow.
    names = [
        f"{module}.{name}" if module else name
        for module, listed in _IMPORT.findall(_FOR_TYPES_ONLY.sub("", source))
        for name in re.findall(r"[\w.]+", listed)
    ]
    return _files(names, importer)


def _files(names: Iterable[str], importer: Path) -> list[Path]:
    """Only a script imports modules that lie beside it."""
    scripts = importer.parent if importer.parent.name == "scripts" else None
    files: list[Path] = []
    for name in names:
        home = _SOURCE if name.partition(".")[0] == "climinfer" else scripts
        files += _along(name, home) if home else []
    return list(dict.fromkeys(files))


@cache
def _along(name: str, home: Path) -> tuple[Path, ...]:
    """The files of a dotted name and of the packages above it."""
    above, _, _ = name.rpartition(".")
    stem = home.joinpath(*name.split("."))
    files = (file for file in (stem.with_suffix(".py"), stem / "__init__.py") if file.is_file())
    return (*(_along(above, home) if above else ()), *files)
