"""The models of the synthetic ensembles, and the names of their files.

The set `ensemble` is the demo's, and `mendlik` stands in for the data of the thesis.
"""

from itertools import cycle
from string import ascii_uppercase
from typing import NamedTuple

REGIONAL_TABLE = "regional.csv"
_MODELS_PER_INSTITUTE = {
    "ensemble": [3, 2, 1, 3, 2, 2, 1, 3, 2, 1, 2, 2],
    "mendlik": [5, 2, 1, 1, 1, 4, 1, 3, 4, 2, 1, 3, 3, 1, 6],
}
_SEVERAL = {2: 3, 6: 5, 9: 3, 13: 10, 16: 3, 21: 3, 25: 6, 28: 3, 32: 6, 34: 2, 36: 3, 37: 2}
"""In `mendlik`, the members of the models that have more than one, by the model's place."""
_MEMBERS = {
    "ensemble": [3, 1, 2, 1, 4, 1],
    "mendlik": [_SEVERAL.get(place, 1) for place in range(38)],
}
"""The members of each model in turn. A list starts again if there are more models."""


class SyntheticModel(NamedTuple):
    institute: str
    name: str
    members: int

    def file(self, variable: str) -> str:
        return f"{variable}_{self.institute}_{self.name}.nc"


def ensemble_design(file_set: str) -> list[SyntheticModel]:
    members = cycle(_MEMBERS[file_set])
    models = []
    for letter, size in zip(ascii_uppercase, _MODELS_PER_INSTITUTE[file_set], strict=False):
        institute = f"SYN{letter}"
        for number in range(1, size + 1):
            models.append(SyntheticModel(institute, f"{institute}-{number}", next(members)))
    return models


def _field_files(file_set: str, *variables: str) -> list[str]:
    return [model.file(variable) for model in ensemble_design(file_set) for variable in variables]


FILES = {
    "ensemble": _field_files("ensemble", "tas", "pr"),
    "mendlik": [*_field_files("mendlik", "tas"), REGIONAL_TABLE],
}
