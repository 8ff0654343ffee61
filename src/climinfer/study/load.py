"""Loading a study file, with errors that name the line and the key."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from ruamel.yaml import YAML
from ruamel.yaml.constructor import RoundTripConstructor
from ruamel.yaml.error import YAMLError
from ruamel.yaml.scalarbool import ScalarBoolean

from climinfer.core.errors import InputError, concerning, listing
from climinfer.io.tables.text import decoded
from climinfer.study.schema import Study


def load_study(path: Path, overrides: Mapping[str, Any] | None = None) -> Study:
    """The file is read as YAML 1.2, in which `1e-6` is a number and `NO` is text."""
    with concerning(path):
        return validated(_parsed(path), path.parent, overrides)


def validated(document: Any, folder: Path, overrides: Mapping[str, Any] | None = None) -> Study:
    """The study that a mapping holds, with its paths relative to `folder`."""
    with explained(document):
        content = _plain(document) | dict(overrides or {})
        return Study.model_validate(content, context={"folder": folder})


@contextmanager
def explained(document: Any) -> Iterator[None]:
    """Turn a failed validation of the document into an error that names the place."""
    try:
        yield
    except ValidationError as error:
        raise InputError(_explained(error, document)) from None


def _parsed(path: Path) -> Any:
    try:
        text = decoded(path.read_bytes(), [])
    except OSError as error:
        raise InputError(f"the study file cannot be opened ({error.strerror})") from error
    try:
        document = _loader().load(text)
    except (YAMLError, ValueError) as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", error)
        line = [*text.splitlines(), ""][mark.line] if mark else ""
        hints = {
            r"\{(model|member|demo)\}": "put such a path in quotes",
            r"^\s*\t": "indent with spaces, not tabs",
        }
        advice = "".join(f"; {hint}" for pattern, hint in hints.items() if re.search(pattern, line))
        place = f"line {mark.line + 1} is" if mark else "this is"
        raise InputError(
            f"{place} not valid YAML: {str(problem).splitlines()[0]}{advice}"
        ) from None
    if not isinstance(document, dict):
        raise InputError("a study file must be a mapping with `datasets` and `analyses`")
    return document


class _Spelt:
    """A number that keeps its spelling for keys that take text, as in the member 002 or 1.10."""

    spelling: str

    def __str__(self) -> str:
        return self.spelling


class _SpeltInt(_Spelt, int): ...


class _SpeltFloat(_Spelt, float): ...


class _Constructor(RoundTripConstructor):
    def number(self, node: Any) -> _Spelt:
        number: _Spelt
        if node.tag.endswith("int"):
            number = _SpeltInt(self.construct_yaml_int(node))
        else:
            number = _SpeltFloat(self.construct_yaml_float(node))
        number.spelling = node.value
        return number


for _kind in ("int", "float"):
    _Constructor.add_constructor(f"tag:yaml.org,2002:{_kind}", _Constructor.number)
_Constructor.add_constructor("tag:yaml.org,2002:timestamp", _Constructor.construct_yaml_str)


def _loader() -> YAML:
    loader = YAML()
    loader.Constructor = _Constructor
    return loader


def _plain(node: Any) -> Any:
    if isinstance(node, _Spelt):
        return node
    if isinstance(node, dict):
        return {str(key): _plain(value) for key, value in node.items()}
    if isinstance(node, list):
        return [_plain(item) for item in node]
    if isinstance(node, bool | ScalarBoolean):
        return bool(node)
    return next((kind(node) for kind in (int, float, str) if isinstance(node, kind)), node)


def _explained(error: ValidationError, document: Any) -> str:
    found: dict[str, tuple[int | None, dict[str, bool]]] = {}
    for item in error.errors():
        message = item["msg"].removeprefix("Value error, ").replace("Input should", "should")
        unknown = re.match(r"unknown key '(.*?)';", message)
        place, line = _locate(document, item["loc"], unknown and unknown[1])
        if item["type"] == "missing":
            message = f"`{item['loc'][-1]}` is missing"
        elif item["type"].startswith("model_"):
            message = "should be a mapping of keys"
        wrong_type = item["type"].endswith(("_type", "_parsing")) or item["type"] == "literal_error"
        if wrong_type and not isinstance(item["input"], dict | list):
            message += f", not '{'' if item['input'] is None else item['input']}'"
        found.setdefault(place, (line, {}))[1][message] = wrong_type
    lines = []
    for place, (line, messages) in found.items():
        # Of the forms that a key can take, the one that the user meant has the specific complaint.
        deeper = any(other.startswith((f"{place}.", f"{place}[")) for other in found)
        specific = [message for message, wrong_type in messages.items() if not wrong_type]
        if specific or not deeper:
            where = listing(filter(None, (line and f"line {line}", place))) if line or place else ""
            text = "; ".join(specific) or "; or ".join(messages)
            lines.append(f"{where}: {text}" if where else text)
    return lines[0] if len(lines) == 1 else "\n  ".join([f"{len(lines)} faults", *lines])


def _locate(node: Any, path: tuple[int | str, ...], last_key: str | None) -> tuple[str, int | None]:
    """Follow the parts of pydantic's path that are in the file; the others name types."""
    place, line = "", None
    for part in path:
        keys = {str(key): key for key in node} if isinstance(node, dict) else {}
        if part in keys and isinstance(part, str):
            place, line, node = f"{place}.{part}", _line(node, keys[part]) or line, node[keys[part]]
        elif isinstance(node, list) and isinstance(part, int) and part < len(node):
            place, line, node = f"{place}[{part}]", _line(node, part) or line, node[part]
    return place.lstrip("."), _line(node, last_key) or line


def _line(node: Any, key: Any) -> int | None:
    positions = getattr(getattr(node, "lc", None), "data", None) or {}
    return positions[key][0] + 1 if key in positions else None
