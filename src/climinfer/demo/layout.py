"""The parts of the synthetic archive and their files, which are planned before they are written."""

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


def ensemble_design(part: str) -> list[tuple[str, str, int]]:
    """Each model's institute, name and number of members."""
    sizes = {
        "ensemble": [3, 2, 1, 3, 2, 2, 1, 3, 2, 1, 2, 2],
        "mendlik": [5, 2, 1, 1, 1, 4, 1, 3, 4, 2, 1, 3, 3, 1, 6],
    }[part]
    models = [
        (f"SYN{chr(65 + f)}", f"SYN{chr(65 + f)}-{j + 1}")
        for f, size in enumerate(sizes)
        for j in range(size)
    ]
    several = {2: 3, 6: 5, 9: 3, 13: 10, 16: 3, 21: 3, 25: 6, 28: 3, 32: 6, 34: 2, 36: 3, 37: 2}
    members = [3, 1, 2, 1, 4, 1] if part == "ensemble" else [several.get(k, 1) for k in range(38)]
    return [(*names, members[k % len(members)]) for k, names in enumerate(models)]


INDICES = {"extremes": ["TXx"], "wang": ["TXx", "TNx", "TXn", "TNn"]}
_MILLENNIUM = ["volcanic.nc", "landuse.nc", "total.nc", "control.nc", "proxy.csv"]
PARTS: dict[str, tuple[str, list[str]]] = {
    **{
        part: ("seas", [p for s in seas for m in range(s.members) for p in s.paths(m + 1)])
        for part, seas in SEAS.items()
    },
    "ensemble": (
        "ensembles",
        [f"{v}_{i}_{m}.nc" for i, m, _ in ensemble_design("ensemble") for v in ("tas", "pr")],
    ),
    "mendlik": (
        "ensembles",
        [*(f"tas_{i}_{m}.nc" for i, m, _ in ensemble_design("mendlik")), "regional.csv"],
    ),
    **{
        part: ("extremes", [f"{i}_{kind}.nc" for i in own for kind in ("observed", "ALL", "NAT")])
        for part, own in INDICES.items()
    },
    "warming": (
        "warming",
        [
            "observed.nc",
            "ALL.nc",
            "NAT.nc",
            "control.nc",
            "forcing.csv",
            "heat.csv",
            "heat-control.csv",
        ],
    ),
    "lewis": ("parameters", ["runs.csv", "observed.csv", "surface.csv", "upper.csv", "ocean.csv"]),
    "millennium": ("millennium", _MILLENNIUM),
    "fetisova": ("millennium", [*_MILLENNIUM[:4], "total-strong-sun.nc"]),
}
"""For each part, its module and its files."""
