"""The studies that come with the project."""

import pytest

from climinfer.study.load import load_study
from climinfer.study.plan import Plan
from workflow_runner import ROOT

STUDIES = [*ROOT.glob("config/examples/*.yaml"), *ROOT.glob("config/papers/*.yaml")]


@pytest.mark.parametrize("path", sorted(STUDIES), ids=lambda path: path.stem)
def test_every_input_of_a_shipped_study_is_fetched_or_synthetic(path, tmp_path):
    plan = Plan(load_study(path, {}), path, tmp_path)
    files = {file for job in plan.stages.values() for file in job.inputs.get("files", [])}
    promised = {str(plan.files.downloads / name) for name in plan.files.to_fetch}
    promised |= {file for part in plan.files.demo_parts for file in plan.files.demo_files(part)}
    assert plan.analyses and files <= promised
