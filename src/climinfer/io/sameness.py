"""What the files of one run must agree in."""

import re
from pathlib import Path

from climinfer.core.errors import InputError, listing
from climinfer.io.matching import is_future_scenario
from climinfer.io.piece import Piece
from climinfer.io.run import Remarks

_MEMBER = re.compile(r"(?<![a-z\d])r\d+i\d+p\d+(f\d+)?(?![a-z\d])")
_REMEDIES = {
    "variable": "narrow `files`, or set `variable`",
    "model": "tell them apart with {model}",
    "member": "tell them apart with {member}",
}


def check_one_run(pieces: list[Piece], remarks: Remarks) -> None:
    """Attributes are often stale, so where paths name the run, they only raise a doubt."""
    named = {"model": pieces[0].model, "member": pieces[0].member}
    in_one_archive = len({getattr(piece.values, "path", id(piece)) for piece in pieces}) == 1
    stated = [_from_name(piece.path) | piece.identity for piece in pieces]
    for part in dict.fromkeys([*_REMEDIES, *(part for identity in stated for part in identity)]):
        kinds = {
            re.sub(r"[\s_-]", "", identity[part].casefold()): f"{identity[part]} in {piece.path}"
            for piece, identity in zip(pieces, stated, strict=True)
            if part in identity
        }
        if len(kinds) < 2:
            continue
        fault = f"the files have a different {part}: {listing(kinds.values(), 3)}"
        if not named.get(part):
            raise InputError(
                f"{fault}; {_REMEDIES.get(part, 'narrow `files`')}, or say `join_unlike: true` if "
                "they are one run all the same",
                {"variable": pieces[0].variable} if part == "variable" and in_one_archive else None,
            )
        remarks.warnings.append(f"{fault}; they are joined, since they are named alike")
    scenarios = dict.fromkeys(piece.attributes.get("scenario", "") for piece in pieces)
    futures = [name for name in scenarios if is_future_scenario(name)]
    if len(futures) > 1:
        remarks.warnings.append(f"files of {listing(futures)} are joined; narrow `files` to one")


def _from_name(path: str) -> dict[str, str]:
    match = _MEMBER.search(Path(path).name)
    return {"member": match[0]} if match else {}
