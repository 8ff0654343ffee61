"""What the scripts that run a method hand to it."""

from typing import Any

import xarray as xr
from work_files import WorkFiles

from climinfer.methods.shared.context import Context
from climinfer.methods.shared.interface import Method
from climinfer.methods.shared.settings import Analysis
from climinfer.prepare.prepared import Prepared
from climinfer.study.registry import METHODS


def method_inputs(files: WorkFiles) -> tuple[Method[Any], Analysis, Context]:
    job = files.job
    method = METHODS[job.settings["method"]]
    settings = method.settings(**job.settings)
    prepared = {
        label: _prepared(files, number) for number, label in enumerate(job.params["groups"])
    }
    shares = [xr.load_dataset(path) for path in job.files("shares")]
    context = Context.of(prepared, job.params["seed"], job.params["name"], job.threads, shares)
    settings.check_prepared(context.groups)
    return method, settings, context


def _prepared(files: WorkFiles, group: int) -> Prepared:
    whitening = files.job.files(f"whitening_{group}")
    return Prepared(
        runs=files.read(f"data_{group}").runs,
        patterns=files.read(f"patterns_{group}").patterns,
        whitening=xr.load_dataset(whitening[0]) if whitening else None,
        variants=files.read(f"variants_{group}").variants(),
    )
