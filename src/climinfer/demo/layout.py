"""The sources of the synthetic archive, how each departs from the truth, and their files."""

from dataclasses import dataclass

YEARS = (1965, 2014)


@dataclass(frozen=True)
class Source:
    name: str
    resolution: tuple[float, float]
    calendar: str
    units: str
    members: int = 1
    north_first: bool = False
    signed_longitudes: bool = False
    files: int = 1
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
        """The files of one member, with the years in each."""
        length = (YEARS[1] - YEARS[0] + 1) // self.files
        spans = [(first, first + length - 1) for first in range(YEARS[0], YEARS[1], length)]
        if self is OBSERVATIONS:
            return {f"observations/tos_{self.name}_{a}01-{b}12.nc": (a, b) for a, b in spans}
        run = f"{self.name}_historical_r{member}i1p1f1"
        folder = f"CMIP6/CMIP/SYN/{run.replace('_', '/')}/Omon/tos/gn/v1"
        return {f"{folder}/tos_Omon_{run}_gn_{a}01-{b}12.nc": (a, b) for a, b in spans}


OBSERVATIONS = Source("SYN-Observed", (2.5, 2.5), "standard", "degC", north_first=True)
MODELS = (
    Source("SYN-Faithful", (2.5, 3.75), "noleap", "K", members=2, files=2, bias=-0.7, warming=1.1),
    Source("SYN-Twin", (2, 4), "360_day", "degC", signed_longitudes=True, bias=0.5),
    Source("SYN-Noisy", (4, 5), "proleptic_gregorian", "K", members=2, noise_factor=1.8),
    Source("SYN-Forgetful", (3.2, 3), "noleap", "degC", north_first=True, persistence_factor=0.35),
    Source("SYN-Late", (5, 5), "julian", "K", signed_longitudes=True, files=2, cycle_delay=0.4),
)
SOURCES = (OBSERVATIONS, *MODELS)


def archive_files() -> list[str]:
    return [path for s in SOURCES for member in range(s.members) for path in s.paths(member + 1)]
