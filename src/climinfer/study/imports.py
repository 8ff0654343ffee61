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
    files = set()
    for parts in (name.split(".") for name in names):
        if parts[0] != "climinfer" and importer.parent.name != "scripts":
            continue
        home = _SOURCE if parts[0] == "climinfer" else importer.parent
        for depth in range(1, len(parts) + 1):
            stem = home.joinpath(*parts[:depth])
            files |= {stem.with_suffix(".py"), stem / "__init__.py"}
    return [file for file in files if file.is_file()]
