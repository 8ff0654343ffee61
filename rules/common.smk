"""Loads the study, plans its jobs, and defines what the rules share."""

import os
import re
import sys
import time
from pathlib import Path

ROOT = Path(workflow.current_basedir.get_path_or_uri(secret_free=True)).resolve().parent
sys.path.insert(0, str(ROOT / "scripts"))

import job as _puts_library_on_path
from climinfer.core.errors import InputError
from climinfer.study.imports import code_used_by
from climinfer.study.load import load_study
from climinfer.study.plan import Plan

ENVIRONMENT = str(ROOT / "envs" / "environment.yaml")
STARTED = time.time()

# Jobs stream blocks of one size. Without these, glibc hands each back to the system to be zeroed.
os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(2**25))
os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(2**27))


def planned():
    """The study's plan. The file is read anew, since Snakemake's loader changes values."""
    overrides = dict(workflow.config_settings.config)
    given = [*workflow.config_settings.configfiles, *filter(None, [overrides.pop("study", None)])]
    if len(given) > 1:
        raise InputError("give one study file")
    path = Path(str(given[0])).absolute() if given else ROOT / "config" / "demo.yaml"
    study = load_study(path, overrides)
    home = path.parent if study.output and "output" not in overrides else Path.cwd()
    output = home / Path(study.output or Path("results", path.stem)).expanduser()
    return Plan(study, path, output.resolve())


try:
    plan = planned()
except InputError as error:
    sys.exit(f"climinfer: {error}")

RESULTS = [
    plan.output / name / file
    for name in plan.analyses
    for file in ("results.nc", "summary.csv", "findings.json", "figures")
]


def code(script):
    """Snakemake does not follow imports, so each rule takes the code that it runs as input."""
    return code_used_by(ROOT / "scripts" / script)


def stage_inputs(wildcards):
    return plan.stages[wildcards.job].inputs


def stage_settings(wildcards):
    return plan.stages[wildcards.job].settings


def analysis_inputs(wildcards):
    return plan.analyses[wildcards.analysis].inputs


def analysis_settings(wildcards):
    return plan.analyses[wildcards.analysis].settings


def analyses_using(method):
    """A wildcard constraint. No analysis is called `_`, which stands in where there is none."""
    return "|".join(re.escape(name) for name in plan.using(method)) or "_"


def growing(amount):
    """A request for memory or time that doubles with each retry."""
    return lambda wildcards, attempt: amount * 2 ** (attempt - 1)


def failures():
    """The messages of the jobs that failed, which Snakemake's own output has buried."""
    messages = {}
    for log in sorted(plan.logs.glob("*.log")):
        _, failed, message = log.read_text(errors="replace").partition("FAILED: ")
        if failed and log.stat().st_mtime >= STARTED - 1:
            messages.setdefault(message.strip(), log)
    return "".join(f"\ncliminfer: {message}\n  (log: {log})\n" for message, log in messages.items())
