"""What the scripts of the methods share. Each finds its method's modules by name."""

from importlib import import_module
from typing import Any

import xarray as xr
from stage import Stage

from climinfer.methods.shared.context import Context
from climinfer.methods.shared.settings import MAIN


def arguments(stage: Stage) -> tuple[Any, Any, Context]:
    """The main runs, the settings and the context, as every method takes them."""
    job, labels = stage.job, dict(enumerate(stage.job.params["groups"]))
    home, _, kind = job.params["class"].rpartition(".")
    settings = getattr(import_module(home), kind)(**job.settings)
    groups = {label: stage.runs(f"data_{k}") for k, label in labels.items()}
    settings.check_prepared(groups)
    context = Context(
        job.params["seed"],
        job.params["name"],
        job.threads,
        stage.patterns("patterns_0"),
        groups,
        {
            label: xr.load_dataset(path)
            for k, label in labels.items()
            for path in job.files(f"whitening_{k}")
        },
        [xr.load_dataset(path) for path in job.files("shares")],
    )
    return groups.get(MAIN, ()), settings, context
