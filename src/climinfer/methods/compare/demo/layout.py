"""The synthetic sources of sea temperatures, and the names of their files."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Sea:
    """A source of sea temperatures, and how it departs from the truth."""

    name: str
    resolution: tuple[float, float]
    calendar: str
    units: str
    years: tuple[int, int] = (1965, 2014)
    experiment: str = "historical"
    """Empty for observations."""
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
        length = (self.years[1] - self.years[0] + 1) // self.files
        spans = [(first, first + length - 1) for first in range(*self.years, length)]
        if not self.experiment:
            return {f"observations/tos_{self.name}_{a}01-{b}12.nc": (a, b) for a, b in spans}
        run = f"{self.name}_{self.experiment}_r{member}i1p1f1"
        folder = f"CMIP6/CMIP/SYN/{run.replace('_', '/')}/Omon/tos/gn/v1"
        return {f"{folder}/tos_Omon_{run}_gn_{a:04d}01-{b:04d}12.nc": (a, b) for a, b in spans}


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
        Sea("SYN-Observed", (2, 2), "standard", "degC", (1969, 2018), ""),
        *(
            Sea(
                f"SYN-{k + 1:02d}",
                (4, 5),
                "noleap",
                "K",
                (101 + 9 * k, 160 + 9 * k),
                "piControl",
                warming=0,
                noise_factor=0.7 + 0.3 * (k % 4),
                persistence_factor=1.05 - 0.25 * (k // 4 % 3),
                cycle_delay=0.3 * (k // 12 - 1) + 0.01 * k,
            )
            for k in range(36)
        ),
    ),
}


FILES = {
    part: [path for sea in seas for member in range(sea.members) for path in sea.paths(member + 1)]
    for part, seas in SEAS.items()
}
