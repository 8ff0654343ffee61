"""Assembling report.html from the analyses' folders."""

import base64
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2
import netCDF4

from climinfer.report import TEMPLATE

_RECORDED = ("warnings", "notes", "synthetic", "inputs", "settings", "datasets", "seed", "code")


def render_report(study: str, output: Path, titles: Mapping[str, str | None]) -> str:
    """`titles` lists the analyses in order, each with its heading if it has one."""
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["inline"] = lambda value: json.dumps(value, ensure_ascii=False)
    environment.filters["code_spans"] = _code_spans
    template = TEMPLATE.read_text(encoding="utf-8")
    sections = [
        _section(output / name) | {"name": name, "title": title or name}
        for name, title in titles.items()
    ]
    return environment.from_string(template).render(study=study, sections=sections)


def _section(folder: Path) -> dict[str, Any]:
    with netCDF4.Dataset(folder / "results.nc") as results:
        section = {key: json.loads(results.getncattr(key)) for key in _RECORDED}
    captions = json.loads((folder / "figures" / "captions.json").read_bytes())
    section["figures"] = [
        {
            "name": name,
            "caption": caption,
            "png": base64.b64encode((folder / "figures" / f"{name}.png").read_bytes()).decode(),
        }
        for name, caption in captions.items()
    ]
    return section | json.loads((folder / "findings.json").read_bytes())


def _code_spans(text: str) -> list[tuple[bool, str]]:
    """The parts of a message, and whether each stood in backticks."""
    parts = text.split("`")
    return (
        [(i % 2 == 1, part) for i, part in enumerate(parts)] if len(parts) % 2 else [(False, text)]
    )
