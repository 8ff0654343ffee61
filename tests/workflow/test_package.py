"""The installed package, outside the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from synthetic import field, write_field
from workflow_runner import ROOT, summary

pytestmark = pytest.mark.slow

PARTS = [
    "src",
    "rules",
    "scripts",
    "config",
    "envs",
    "Snakefile",
    "pyproject.toml",
    "README.md",
    "LICENSE",
]


def call(*command, cwd):
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def wheel(folder):
    call(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=ROOT)
    return next(folder.glob("*.whl"))


def git_url(folder):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    for name in PARTS:
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, folder / name)
    for words in (["init"], ["add", "."], ["commit", "-m", "test"]):
        call("git", "-c", "user.name=test", "-c", "user.email=", *words, cwd=folder)
    return f"git+{folder.as_uri()}"


@pytest.fixture(scope="module", params=[wheel, git_url])
def programs(request, tmp_path_factory):
    """A new environment's programs. It borrows the dependencies, so that nothing is fetched."""
    home = tmp_path_factory.mktemp("environment")
    venv.create(home, symlinks=True)
    (next(home.glob("lib/*/site-packages")) / "borrowed.pth").write_text(
        sysconfig.get_path("purelib")
    )
    source = request.param(tmp_path_factory.mktemp("source"))
    options = "--no-index", "--no-deps", "--no-build-isolation", "--no-compile"
    call(home / "bin/python", "-m", "pip", "install", *options, source, cwd=home)
    return home / "bin"


def test_init_run_and_demo(programs, tmp_path):
    write_field(tmp_path / "data/a.nc", field())
    call(programs / "climinfer", "init", "describe", cwd=tmp_path)
    call(programs / "climinfer", "run", "describe.yaml", cwd=tmp_path)
    assert summary(tmp_path / "results/describe/look")["all", "steps"]["estimate"] == "2"
    assert "extremes_figures" in call(programs / "climinfer", "demo", "--dry-run", cwd=tmp_path)
    place = call(
        programs / "python", "-c", "import climinfer.cli as c; print(c.SNAKEFILE)", cwd=tmp_path
    )
    assert Path(place.strip()).is_relative_to(programs.parent.resolve())
