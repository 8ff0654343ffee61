"""The text that `climinfer inspect` prints."""

import io
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from ruamel.yaml import YAML

from climinfer.core.errors import counted, listing
from climinfer.inspection.survey import Survey, survey_files
from climinfer.io.run import Run

_MOST_LINES = 12


def inspection_text(arguments: Sequence[str]) -> tuple[str, bool]:
    """Valid YAML, with the findings as comments, and whether every file could be read."""
    surveys = survey_files(arguments)
    lines: list[str] = []
    entries: dict[str, object] = {}
    for survey in surveys:
        if survey.refusal:
            lines += [f"refused: {survey.refusal}", ""]
            continue
        run = survey.runs[0]
        stem = survey.entry.get("variable") or (
            "table" if len(survey.paths) > 1 else Path(survey.paths[0]).stem
        )
        name = re.sub(r"\W+", "_", stem)[:30]
        if survey.experiment not in name and len({one.experiment for one in surveys}) > 1:
            name += re.sub(r"\W+", "_", f"_{survey.experiment}")
        name += f"_{run.time.frequency}_{len(entries) + 1}" if name in entries else ""
        entries[name] = survey.entry
        lines += [
            f"{name}: {counted(len(survey.paths), 'file')}, {counted(len(survey.runs), 'run')}"
        ]
        lines += [*(f"  {line}" for line in _description(survey)), ""]
    text = io.StringIO()
    here = f" {Path.cwd()}/"
    for line in lines:
        text.write(f"# {' '.join(line.splitlines())}".replace(here, " ").rstrip() + "\n")
    if entries:
        text.write("# Paths are relative to the study file; these suit one in this folder.\n")
        yaml = YAML()
        yaml.width, yaml.default_flow_style = 10_000, None
        yaml.dump({"datasets": entries}, text)
    return text.getvalue().rstrip(), not any(survey.refusal for survey in surveys)


def _description(survey: Survey) -> Iterator[str]:
    runs, first = survey.runs, survey.runs[0]
    what = first.variable if first.space.is_located else listing(first.space.names, 20)
    yield f"holds:   {what} ({first.units or 'no units'}); {_range(first)}"
    yield from _shortened([f"run:     {_run_line(run)}" for run in runs])
    yield from (f"chosen:  {choice}" for choice in survey.choices)
    if not first.units:
        yield "odd:     no units are given; state them with `units`"
    if first.time.unit == "row":
        yield (
            "odd:     there are no dates; if a column holds them, name it in `table: {dates: ...}`"
        )
    for kind, label in (("warnings", "odd:    "), ("notes", "mended: ")):
        remarks = dict.fromkeys(text for run in runs for text in getattr(run, kind))
        yield from _shortened([f"{label} {text}" for text in remarks])


def _run_line(run: Run) -> str:
    label, time = "/".join(filter(None, (run.model, run.member))), run.time
    when = counted(len(time), "row")
    if time.unit != "row":
        when = (
            f"{counted(len(time), time.frequency + ' step')}, {time.span}, {time.calendar} calendar"
        )
    return ", ".join(filter(None, (label, when, str(run.space))))


def _range(run: Run) -> str:
    steps = np.arange(len(run.time))[: 1 if run.space.is_located else None]
    values = run.values.read(steps)
    valid, where = (
        values[~np.isnan(values)],
        "the first step" if len(steps) == 1 else "the first run",
    )
    if not valid.size:
        return f"{where} is all missing"
    return (
        f"{where} has {valid.min():.5g} to {valid.max():.5g}, {1 - valid.size / values.size:.0%} "
        "missing"
    )


def _shortened(lines: list[str]) -> list[str]:
    if len(lines) <= _MOST_LINES:
        return lines
    return [*lines[:_MOST_LINES], f"         and {len(lines) - _MOST_LINES} more"]
