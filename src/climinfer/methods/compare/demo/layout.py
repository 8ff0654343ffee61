"""The synthetic sources of sea temperatures, and the names of their files."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Sea:
    """A source of sea temperatures, and how it departs from the truth."""

    name: str
    resolution: tuple[float, float]
    """In degrees of latitude and of longitude."""
    calendar: str
    units: str
    years: tuple[int, int] = (1965, 2014)
    experiment: str = "historical"
    """Empty for observations."""
    members: int = 1
    north_first: bool = False
    signed_longitudes: bool = False
    files: int = 1
    """Of each member."""
    warming: float = 0.8
    """Kelvin over the record, which detrending removes."""
    bias: float = 0.0
    noise_factor: float = 1.0
    """Multiplies the standard deviation of the noise in the area mean."""
    persistence_factor: float = 1.0
    """Multiplies the coefficients of the first lag."""
    cycle_delay: float = 0.0
    """Months by which the forcing of the annual cycle is late."""

    def paths(self, member: int) -> dict[str, tuple[int, int]]:
        """The files of one member, with the first and the last year in each."""
        first_year, last_year = self.years
        years_per_file = (last_year - first_year + 1) // self.files
        paths = {}
        for start in range(first_year, last_year, years_per_file):
            end = start + years_per_file - 1
            paths[self._path(member, start, end)] = (start, end)
        return paths

    def _path(self, member: int, start: int, end: int) -> str:
        if not self.experiment:
            return f"observations/tos_{self.name}_{start}01-{end}12.nc"
        run = f"{self.name}_{self.experiment}_r{member}i1p1f1"
        folder = f"CMIP6/CMIP/SYN/{run.replace('_', '/')}/Omon/tos/gn/v1"
        return f"{folder}/tos_Omon_{run}_gn_{start:04d}01-{end:04d}12.nc"


def _control_run(number: int) -> Sea:
    """One of 36 models, counted from 0, as many as DelSole and Tippett (2024) have.

    They are all combinations of four sizes of noise, three persistences and three delays. Each is
    also a little later than the one before, so that no two have the same cycle.
    """
    noise_grade = number % 4
    persistence_grade = number // 4 % 3
    delay_grade = number // 12
    return Sea(
        name=f"SYN-{number + 1:02d}",
        resolution=(4, 5),
        calendar="noleap",
        units="K",
        years=(101 + 9 * number, 160 + 9 * number),
        experiment="piControl",
        warming=0,
        noise_factor=0.7 + 0.3 * noise_grade,
        persistence_factor=1.05 - 0.25 * persistence_grade,
        cycle_delay=0.3 * (delay_grade - 1) + 0.01 * number,
    )


def _all_paths(sources: Iterable[Sea]) -> list[str]:
    paths: list[str] = []
    for source in sources:
        for member in range(1, source.members + 1):
            paths += source.paths(member)
    return paths


SEAS = {
    "seas": (
        Sea("SYN-Observed", (2.5, 2.5), "standard", "degC", experiment="", north_first=True),
        Sea("SYN-Faithful", (2.5, 3.75), "noleap", "K", members=2, files=2, bias=-0.7, warming=1.1),
        Sea("SYN-Twin", (2, 4), "360_day", "degC", signed_longitudes=True, bias=0.5),
        Sea("SYN-Noisy", (4, 5), "proleptic_gregorian", "K", members=2, noise_factor=1.8),
        Sea("SYN-Forgetful", (3.2, 3), "noleap", "degC", north_first=True, persistence_factor=0.35),
        Sea("SYN-Late", (5, 5), "julian", "K", signed_longitudes=True, files=2, cycle_delay=0.4),
    ),
    "delsole": (
        Sea("SYN-Observed", (2, 2), "standard", "degC", years=(1969, 2018), experiment=""),
        *(_control_run(number) for number in range(36)),
    ),
}
"""The sources in each part of the demo."""

FILES = {demo_part: _all_paths(sources) for demo_part, sources in SEAS.items()}
