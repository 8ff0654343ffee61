"""Errors that the user can mend, and the wording that they share."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any


class InputError(ValueError):
    """A fault in the user's files or settings. The message names the place, cause and remedy."""

    def __init__(self, message: str, guess: dict[str, Any] | None = None) -> None:
        super().__init__(message)
        self.guess = guess
        """Dataset keys that would get past the fault, for `climinfer inspect` to offer."""


@contextmanager
def concerning(place: object) -> Iterator[None]:
    """Put the name of a file or series before any input error raised inside."""
    try:
        yield
    except InputError as error:
        if not place or str(error).startswith((f"{place}: ", f"{place} (")):
            raise
        raise InputError(f"{place}: {error}", error.guess) from error


def listing(items: Iterable[object], most: int = 8) -> str:
    """The items as one short phrase."""
    words = [str(item) for item in items]
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most} more"
    return ", ".join(words) or "none"


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The nearest of the choices, and the choices themselves."""
    by_case = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(word.casefold(), by_case, n=1, cutoff=0)
    if not nearest:
        return "there are none"
    return f"the nearest is '{by_case[nearest[0]]}' (of {listing(by_case.values(), 20)})"
