"""A kill, a disk without room, and a new input, in a folder with an awkward name."""

import os
import resource
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

from synthetic import field, write_field
from workflow_runner import ROOT, climinfer, planned, summary

pytestmark = pytest.mark.slow

STUDY = """\
datasets: {d: {files: "données d'été/{model}.nc"}}
analyses: {a: {method: describe, dataset: d, prepare: {anomaly: {period: [2000, 2000]}}}}
"""
VALUES = field(3600) + np.arange(3600)[:, None, None] // 12


@pytest.fixture
def home(tmp_path):
    home = tmp_path / "my études"
    write_field(home / "données d'été/A.nc", VALUES)
    (home / "s.yaml").write_text(STUDY, encoding="utf-8")
    return home


def started(home, **options):
    return subprocess.Popen(
        [sys.executable, "-m", "climinfer", "run", "s.yaml"],
        cwd=home,
        env=os.environ | {"PYTHONPATH": str(ROOT / "src")},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        **options,
    )


def is_complete(home):
    mean = float(summary(home / "results/s/a")["all", "mean"]["estimate"])
    return mean == pytest.approx(149.5, abs=0.3) and not planned("s.yaml", cwd=home)


def test_a_live_run_keeps_its_lock_and_a_killed_one_is_taken_over(home):
    with started(home, start_new_session=True) as process:
        while not list(home.glob("results/s/_logs/anomaly.*")) and process.poll() is None:
            time.sleep(0.005)
        os.killpg(process.pid, signal.SIGSTOP)
        second = climinfer("run", "s.yaml", cwd=home, check=False)
        os.killpg(process.pid, signal.SIGKILL)
    assert second.returncode and "cannot be locked" in second.text
    assert not (home / "results/s/report.html").exists()
    climinfer("run", "s.yaml", cwd=home)
    assert is_complete(home)


def test_a_write_without_room_leaves_nothing_and_an_added_input_is_seen(home):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000))

    with started(home, preexec_fn=limit) as process:
        message = process.communicate()[0].rpartition("climinfer: ")[2]
    assert process.returncode and "anomaly." in message and "disk" in message
    assert [path.name[:5] for path in home.glob("results/s/_work/*")] == ["read."]
    climinfer("run", "s.yaml", cwd=home)
    assert is_complete(home)
    os.utime(write_field(home / "données d'été/B.nc", VALUES), (1e9, 1e9))
    climinfer("run", "s.yaml", cwd=home)
    assert {"d/A", "d/B"} < {subject for subject, _ in summary(home / "results/s/a")}
