"""The JSON schema and the reference page, both generated from the schema's classes."""

import json
from typing import Any

from climinfer.study.registry import METHODS
from climinfer.study.schema import Study

_INTRODUCTION = """\
# Study file reference

<!-- Generated from the schema by `./run generate`. -->

A study is one YAML file. Paths in it are relative to it, and a path with `{model}` or `{member}`
needs quotes. Periods are `[first, last]` with both ends included, as years or `YYYY-MM`. Unknown
keys are errors. `config/schema.json` gives editors the same schema.
"""
_NOUNS = {"string": "text", "integer": "integer", "number": "number", "boolean": "true or false"}


def json_schema() -> dict[str, Any]:
    schema = Study.model_json_schema()
    for name, part in schema["$defs"].items():
        if short := part.pop("shortForm", None):
            schema["$defs"][name] = {"anyOf": [short, part]}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema"} | schema


def reference_page() -> str:
    schema = Study.model_json_schema()
    parts, sections = schema.pop("$defs") | {"Study": schema}, []
    first = [
        "Study",
        "Dataset",
        "Prepare",
        "Selection",
        *(method.settings.__name__ for method in METHODS.values()),
    ]
    for name in dict.fromkeys([*first, *parts]):
        part = parts[name]
        rows = [
            f"| `{key}` | {_type(entry)} | {_default(entry, key in part.get('required', []))} "
            f"| {_one_line(entry['description'])} |"
            for key, entry in part["properties"].items()
        ]
        table = "\n".join(["| key | value | default | meaning |", "|---|---|---|---|", *rows])
        sections.append(f"## {name}\n\n{_one_line(part['description'])}\n\n{table}\n")
    return "\n".join([_INTRODUCTION, *sections])


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _default(entry: dict[str, Any], required: bool) -> str:
    default = entry.get("default")
    if required or default is None or isinstance(default, dict):
        return "required" if required else ""
    return f"`{default if isinstance(default, str) else json.dumps(default)}`"


def _type(entry: dict[str, Any]) -> str:
    if "$ref" in entry:
        name = entry["$ref"].rpartition("/")[2]
        return f"[{name}](#{name.lower()})"
    if options := entry.get("anyOf") or entry.get("oneOf"):
        options = [option for option in options if option.get("type") != "null"]
        if len(options) == 2 and options[1].get("items") == options[0]:
            return f"{_type(options[0])}, or a list"
        return " or ".join(map(_type, options))
    if values := entry.get("enum") or ([entry["const"]] if "const" in entry else []):
        return ", ".join(
            f"`{value if isinstance(value, str) else json.dumps(value)}`" for value in values
        )
    if entry.get("format") == "period":
        return "period"
    if "prefixItems" in entry:
        return f"[{', '.join(map(_type, entry['prefixItems']))}]"
    if entry["type"] == "array":
        return f"list of {_type(entry['items'])}"
    if entry["type"] == "object":
        return f"names to {_type(entry['additionalProperties'])}"
    return _NOUNS[entry["type"]]
