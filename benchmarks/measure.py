"""Timing functions and whole processes."""

import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, TypeVar

T = TypeVar("T")


class PeerMissing(Exception):
    """An optional program to compare with is not installed."""


@dataclass(frozen=True)
class Figure:
    what: str
    value: float
    unit: str = ""
    at_least: float | None = None
    at_most: float | None = None

    @property
    def missed(self) -> bool:
        return (self.at_least is not None and not self.value >= self.at_least) or (
            self.at_most is not None and not self.value <= self.at_most
        )

    def __str__(self) -> str:
        bounds = {">=": self.at_least, "<=": self.at_most}
        target = " ".join(
            f"{sign} {bound:g}" for sign, bound in bounds.items() if bound is not None
        )
        verdict = f"{'MISSED' if self.missed else 'met'} ({target})" if target else ""
        return f"  {self.what:<64}{self.value:>10.4g} {self.unit:<3} {verdict}".rstrip()


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    """The peak of the largest process."""
    output: str


def fastest(function: Callable[[], T], repeats: int = 5) -> tuple[float, T]:
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = function()
        seconds.append(time.perf_counter() - start)
    return min(seconds), result


def process(*command: object, cwd: Path) -> Cost:
    """Run a command, with all its children, on one core."""
    # A child inherits the peak memory of its parent, so a small go-between starts the command.
    go_between = (
        "import os, resource, subprocess, sys\n"
        "if hasattr(os, 'sched_setaffinity'):\n"
        "    os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])\n"
        "status = subprocess.call(sys.argv[1:])\n"
        "print(f'\\n{resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss}', end='')\n"
        "sys.exit(status)"
    )
    words = [sys.executable, "-S", "-c", go_between, *map(str, command)]
    seconds, done = fastest(
        lambda: subprocess.run(words, cwd=cwd, capture_output=True, text=True), 1
    )
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed:\n{done.stderr[-3000:]}")
    output, _, peak = done.stdout.rpartition("\n")
    return Cost(seconds, int(peak) * (1 if sys.platform == "darwin" else 1024) / 1e6, output)


def call(function: Callable[..., object], *arguments: object, cwd: Path) -> Cost:
    """Call a function in a new Python process."""
    name = function.__name__
    code = f"from {function.__module__} import {name}; {name}(*{arguments!r})"
    return process(sys.executable, "-c", code, cwd=cwd)


def peer(program: str, packages: str) -> str:
    if path := shutil.which(program):
        return path
    raise PeerMissing(f"{program} is not installed (Debian: {packages})")
