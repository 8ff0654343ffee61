"""The models of the synthetic ensembles, and the names of their files."""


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


def _fields(part: str, *variables: str) -> list[str]:
    return [
        f"{variable}_{institute}_{model}.nc"
        for institute, model, _ in ensemble_design(part)
        for variable in variables
    ]


FILES = {
    "ensemble": _fields("ensemble", "tas", "pr"),
    "mendlik": [*_fields("mendlik", "tas"), "regional.csv"],
}
