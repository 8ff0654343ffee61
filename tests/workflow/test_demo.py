"""The demo's known truth, from synthetic files to the report."""

import json
import re

import pytest
import xarray as xr

from workflow_runner import climinfer, planned, summary


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    climinfer("run", cwd=folder)
    return folder / "results" / "demo"


def test_altered_models_are_caught_at_the_right_step(demo):
    rows = summary(demo / "models")
    steps = {
        subject: int(row["estimate"])
        for (subject, quantity), row in rows.items()
        if quantity == "first_rejected_step"
    }
    truth = {
        "observed": 0,
        "SYN-Faithful": 0,
        "SYN-Twin": 0,
        "SYN-Noisy": 1,
        "SYN-Forgetful": 2,
        "SYN-Late": 3,
    }
    assert {(re.split("[ /]", subject)[0], step) for subject, step in steps.items()} == set(
        truth.items()
    )
    assert all(
        int(rows[subject, "differs"]["estimate"]) == (step > 0) for subject, step in steps.items()
    )


def test_segments_of_one_model_pass(demo):
    results = xr.load_dataset(demo / "pairs" / "results.nc")
    own = results.source.values[results["first"]] == results.source.values[results["second"]]
    assert own.sum() == 8
    assert not results.differs.values[own].any()


def test_a_second_run_does_nothing(demo):
    assert not planned(cwd=demo.parents[1])


def test_results_are_labelled_and_say_where_they_came_from(demo):
    for path in demo.glob("*/results.nc"):
        attrs = xr.load_dataset(path, decode_times=False).attrs
        assert (attrs["seed"], attrs["synthetic"]) == ("1", "true")
        assert all(len(record["sha256"]) == 64 for record in json.loads(attrs["inputs"]))
        assert json.loads(attrs["inputs"]) and "source digest" in json.loads(attrs["code"])
        assert all("synthetic" in row["note"] for row in summary(path.parent).values())


def test_the_report_holds_every_figure_and_needs_no_other_file(demo):
    page, figures = (demo / "report.html").read_text(), list(demo.glob("*/figures/*.png"))
    assert page.count("data:image/png") == page.count("<figcaption") == len(figures) > 15
    assert all(figure.with_suffix(".pdf").exists() for figure in figures)
    assert not re.findall(r'(?:src|href)="(?!data:|#)', page)
    finding = json.loads((demo / "pairs" / "findings.json").read_text())["sentence"]
    assert finding in page
