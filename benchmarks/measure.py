"""Timing functions and whole processes."""

import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from climinfer.core.arrays import Floats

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


def process(*command: object, cwd: Path, cores: int = 1) -> Cost:
    """Run a command, with all its children, on so many cores."""
    go_between = Path(__file__).with_name("go_between.py")
    words = [sys.executable, "-S", "-P", str(go_between), str(cores), *map(str, command)]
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


def in_r(script: str, packages: list[str], scratch: Path, **tables: Floats) -> dict[str, Floats]:
    """Run a script of peers/ on some arrays. Each line that it prints is a name and numbers."""
    debian = " ".join(f"r-cran-{name}" for name in packages)
    program, check = peer("Rscript", debian), "; ".join(f"library({name})" for name in packages)
    if subprocess.run([program, "-e", check], capture_output=True).returncode:
        raise PeerMissing(f"R lacks a package (Debian: {debian})")
    for name, table in tables.items():
        np.savetxt(scratch / f"{name}.txt", table)
    output = process(program, Path(__file__).parent / "peers" / script, cwd=scratch).output
    lines = (line.split() for line in output.splitlines() if line.strip())
    return {name: np.array(numbers, dtype=float) for name, *numbers in lines}


def race(what: str, ours: float, name: str, theirs: float, times: float | None) -> Iterator[Figure]:
    yield Figure(what, 1000 * ours, "ms")
    yield Figure(f"  {name}", 1000 * theirs, "ms")
    yield Figure("  times faster", theirs / ours, at_least=times)


def at_two_sizes(
    what: str,
    function: Callable[[int], object],
    size: int,
    scratch: Path,
    growth: float | None = None,
    megabytes: float | None = None,
) -> Iterator[Figure]:
    """The time and peak memory at a size and at ten times that, each in a process of its own."""
    seconds = []
    for tried in (size, 10 * size):
        cost = call(_timed, function.__module__, function.__name__, tried, cwd=scratch)
        seconds.append(float(cost.output))
        yield Figure(what.format(tried), seconds[-1], "s")
        yield Figure(
            "  peak memory", cost.megabytes, "MB", at_most=megabytes if tried == size else None
        )
    yield Figure("  growth of the time", seconds[1] / seconds[0], at_most=growth)


def _timed(module: str, name: str, size: int) -> None:
    """The function sets up, and returns the work to be timed."""
    work = getattr(import_module(module), name)(size)
    first = fastest(work, 1)[0]
    print(first if first > 5 else fastest(work, 1 if first > 1 else 5)[0])
