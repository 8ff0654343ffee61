"""The text that `climinfer inspect` prints."""

import io
import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

import numpy as np
from ruamel.yaml import YAML

from climinfer.core.errors import counted, listing
from climinfer.inspection.survey import Survey, survey_files
from climinfer.io.run import Run

_MOST_LINES = 12
_LONGEST_STEM = 30


def inspection_text(arguments: Sequence[str]) -> tuple[str, bool]:
    """Valid YAML, with the findings as comments, and whether every file could be read."""
    surveys = survey_files(arguments)
    several_experiments = len({survey.experiment for survey in surveys}) > 1
    lines: list[str] = []
    entries: dict[str, object] = {}
    for survey in surveys:
        if survey.refusal:
            lines += [f"refused: {survey.refusal}", ""]
            continue
        name = _entry_name(survey, several_experiments, taken=entries)
        entries[name] = survey.entry
        lines.append(
            f"{name}: {counted(len(survey.paths), 'file')}, {counted(len(survey.runs), 'run')}"
        )
        lines += [f"  {line}" for line in _description(survey)]
        lines.append("")
    text = _as_comments(lines)
    if entries:
        text += "# Paths are relative to the study file; these suit one in this folder.\n"
        text += _as_yaml({"datasets": entries})
    all_readable = not any(survey.refusal for survey in surveys)
    return text.rstrip(), all_readable


def _entry_name(survey: Survey, several_experiments: bool, taken: Collection[str]) -> str:
    """A name for the dataset, from its variable or its file, that tells it from the others."""
    if survey.entry.get("variable"):
        stem = survey.entry["variable"]
    elif len(survey.paths) > 1:
        stem = "table"
    else:
        stem = Path(survey.paths[0]).stem
    name = re.sub(r"\W+", "_", stem)[:_LONGEST_STEM]
    if several_experiments and survey.experiment not in name:
        name += re.sub(r"\W+", "_", f"_{survey.experiment}")
    if name in taken:
        name += f"_{survey.runs[0].time.frequency}_{len(taken) + 1}"
    return name


def _as_comments(lines: list[str]) -> str:
    """Each line as one YAML comment, with paths relative to the working folder."""
    working_folder = f" {Path.cwd()}/"
    text = ""
    for line in lines:
        comment = "# " + " ".join(line.splitlines())
        text += comment.replace(working_folder, " ").rstrip() + "\n"
    return text


def _as_yaml(content: dict[str, object]) -> str:
    yaml = YAML()
    yaml.width = 10_000  # No line is wrapped.
    yaml.default_flow_style = None  # The innermost lists and mappings take one line each.
    text = io.StringIO()
    yaml.dump(content, text)
    return text.getvalue()


def _description(survey: Survey) -> Iterator[str]:
    """The lines that say what a dataset holds, what was chosen for it, and what is odd about it."""
    runs = survey.runs
    first = runs[0]
    content = first.variable if first.space.is_located else listing(first.space.names, 20)
    yield f"holds:   {content} ({first.units or 'no units'}); {_range_in_words(first)}"
    yield from _first_lines([f"run:     {_run_in_words(run)}" for run in runs])
    yield from (f"chosen:  {choice}" for choice in survey.choices)
    if not first.units:
        yield "odd:     no units are given; state them with `units`"
    if first.time.unit == "row":
        yield (
            "odd:     there are no dates; if a column holds them, name it in `table: {dates: ...}`"
        )
    warnings = dict.fromkeys(warning for run in runs for warning in run.warnings)
    yield from _first_lines([f"odd:     {warning}" for warning in warnings])
    notes = dict.fromkeys(note for run in runs for note in run.notes)
    yield from _first_lines([f"mended:  {note}" for note in notes])


def _run_in_words(run: Run) -> str:
    label = "/".join(filter(None, (run.model, run.member)))
    time = run.time
    if time.unit == "row":
        when = counted(len(time), "row")
    else:
        steps = counted(len(time), f"{time.frequency} step")
        when = f"{steps}, {time.span}, {time.calendar} calendar"
    return ", ".join(filter(None, (label, when, str(run.space))))


def _range_in_words(run: Run) -> str:
    """The range of the values and the share that is missing. Of fields, only the first is read."""
    steps = np.arange(len(run.time))
    if run.space.is_located:
        steps = steps[:1]
    sample = "the first step" if len(steps) == 1 else "the first run"
    values = run.values.read(steps)
    valid = values[~np.isnan(values)]
    if not valid.size:
        return f"{sample} is all missing"
    missing_share = 1 - valid.size / values.size
    return f"{sample} has {valid.min():.5g} to {valid.max():.5g}, {missing_share:.0%} missing"


def _first_lines(lines: list[str]) -> list[str]:
    """The lines up to a limit, and then the number of those that are left out."""
    if len(lines) <= _MOST_LINES:
        return lines
    return [*lines[:_MOST_LINES], f"         and {len(lines) - _MOST_LINES} more"]
