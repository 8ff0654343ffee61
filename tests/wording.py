"""The floor for a sentence that a user reads."""

import re

_SYMBOLS = {"U_R"}
"""Statistics that their source writes with a subscript."""


def assert_readable(sentence):
    """A key may stand in backticks, as something to type, but not as a word of the sentence."""
    prose = re.sub("`[^`]*`", "", sentence)
    assert prose.strip()
    assert not set(re.findall(r"\w+_\w+", prose)) - _SYMBOLS, sentence
    assert not re.search(r"\b(nan|NaN|None|inf)\b(?! of)", prose), sentence
