"""Loading a study file, with errors that name the line and the key."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import ValidationError
from pydantic_core import ErrorDetails
from ruamel.yaml import YAML
from ruamel.yaml.constructor import RoundTripConstructor
from ruamel.yaml.error import YAMLError
from ruamel.yaml.scalarbool import ScalarBoolean

from climinfer.core.errors import InputError, concerning
from climinfer.io.tables.text import decode_text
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
        raise InputError(_explanation(error, document)) from None


def _parsed(path: Path) -> Any:
    try:
        text = decode_text(path.read_bytes(), [])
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


class _Faults(NamedTuple):
    """Those at one place in the study."""

    line: int | None
    messages: dict[str, bool]
    """Each with whether it only says that the value is of the wrong type."""


def _is_of_wrong_type(fault: ErrorDetails) -> bool:
    return fault["type"].endswith(("_type", "_parsing")) or fault["type"] == "literal_error"


def _message(fault: ErrorDetails) -> str:
    message = fault["msg"].removeprefix("Value error, ").replace("Input should", "should")
    if fault["type"] == "missing":
        message = f"`{fault['loc'][-1]}` is missing"
    elif fault["type"].startswith("model_"):
        message = "should be a mapping of keys"
    if _is_of_wrong_type(fault) and not isinstance(fault["input"], dict | list):
        message += f", not '{'' if fault['input'] is None else fault['input']}'"
    return message


def _explanation(error: ValidationError, document: Any) -> str:
    faults: dict[str, _Faults] = {}
    for fault in error.errors():
        message = _message(fault)
        unknown_key = re.match(r"unknown key '(.*?)';", message)
        place, line = _locate(document, fault["loc"], unknown_key[1] if unknown_key else None)
        faults.setdefault(place, _Faults(line, {})).messages[message] = _is_of_wrong_type(fault)
    lines = []
    for place, (line, messages) in faults.items():
        # Of the forms that a key can take, the one that the user meant has the specific complaint.
        has_deeper_faults = any(other.startswith((f"{place}.", f"{place}[")) for other in faults)
        specific = [message for message, wrong_type in messages.items() if not wrong_type]
        if specific or not has_deeper_faults:
            where = ", ".join(filter(None, (f"line {line}" if line else "", place)))
            text = "; ".join(specific) or "; or ".join(messages)
            lines.append(f"{where}: {text}" if where else text)
    return lines[0] if len(lines) == 1 else "\n  ".join([f"{len(lines)} faults", *lines])


def _locate(node: Any, path: tuple[int | str, ...], last_key: str | None) -> tuple[str, int | None]:
    """Follow the parts of pydantic's path that are in the file; the others name types."""
    place, line = "", None
    for part in path:
        keys = {str(key): key for key in node} if isinstance(node, dict) else {}
        if part in keys and isinstance(part, str):
            place, key = f"{place}.{part}", keys[part]
        elif isinstance(node, list) and isinstance(part, int) and part < len(node):
            place, key = f"{place}[{part}]", part
        else:
            continue
        line = _line(node, key) or line
        node = node[key]
    return place.lstrip("."), _line(node, last_key) or line


def _line(node: Any, key: Any) -> int | None:
    positions = getattr(getattr(node, "lc", None), "data", None) or {}
    return positions[key][0] + 1 if key in positions else None
