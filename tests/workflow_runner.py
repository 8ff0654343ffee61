"""Running the workflow as a user would."""

import csv
import os
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(
    not (SHARED / "data").is_dir(), reason="the real data are not in ../shared"
)


def climinfer(*arguments, cwd, root=ROOT, check=True):
    command = [sys.executable, "-m", "climinfer", *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(root / "src")}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    done.text = done.stdout + done.stderr
    assert not check or done.returncode == 0, done.text[-4000:]
    return done


def planned(*arguments, cwd, root=ROOT):
    """How many jobs of each rule a run would start."""
    text = climinfer("run", *arguments, "--dry-run", "--quiet", "rules", cwd=cwd, root=root).text
    counts = dict(re.findall(r"^(\w+) +(\d+)$", text, re.M))
    return Counter({rule: int(n) for rule, n in counts.items() if rule not in ("all", "total")})


def summary(folder):
    with (folder / "summary.csv").open(newline="", encoding="utf-8") as file:
        return {(row["subject"], row["quantity"]): row for row in csv.DictReader(file)}
