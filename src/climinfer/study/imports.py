"""Which of the library's files a script runs, so that a rule can depend on them."""

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import climinfer

_SOURCE = Path(climinfer.__file__).resolve().parents[1]
_IMPORT = re.compile(r"^ *(?:from (\S+) )?import (\([^)]*\)|.*)", re.MULTILINE)


def code_used_by(script: Path, *modules: str) -> list[str]:
    """The script, any modules that it finds by name, and all of ours that they import."""
    found, waiting = set(), [script, *_files(modules, script)]
    while waiting:
        path = waiting.pop()
        if path not in found:
            found.add(path)
            waiting += _imported(path)
    return sorted(map(str, found))


@cache
def _imported(path: Path) -> list[Path]:
    # Parsing every module properly would add half a second to each start of the workflow.
    names = [
        f"{module}.{name}" if module else name
        for module, listed in _IMPORT.findall(path.read_text(encoding="utf-8"))
        for name in re.findall(r"[\w.]+", listed)
    ]
    return _files(names, path)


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
