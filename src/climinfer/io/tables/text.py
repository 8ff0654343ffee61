"""From a file's bytes to lines of text: compression and encodings."""

import codecs
import re
from pathlib import Path

from climinfer.core import limits
from climinfer.core.errors import InputError, listing
from climinfer.io import formats

_MOST_LINES_IN_A_CELL = 20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_lines(path: str, notes: list[str]) -> list[str]:
    """Up to the last that is not blank. A line break within quotes becomes a space."""
    content = _uncompressed(path)
    if len(content) > limits.TABLE_BYTES.most:
        limits.TABLE_BYTES.check(max(len(content), Path(path).stat().st_size))
    if content[257:262] == b"ustar":
        raise InputError("this is a tar archive; unpack it and name the files in it")
    text = decoded(content, notes).rstrip("\x1a")
    if re.search(r"[\x00-\x08\x0e-\x19]", text[:100_000]):
        raise InputError(
            f"this is neither a text table nor NetCDF or GRIB: it starts with {content[:16]!r}"
        )
    text = re.sub(r"\r*\n|\r", "\n", text.replace("\ufeff", "")).rstrip(" \n")
    lines = text.split("\n")
    return _with_quotes_closed(lines) if '"' in text else lines


def _with_quotes_closed(lines: list[str]) -> list[str]:
    """The lines that a cell takes up are left blank, so that the others keep their numbers."""
    for start in range(len(lines)):
        if lines[start].count('"') % 2 and re.search(r'(^|[,;\t|]) *"([^"]|"")*$', lines[start]):
            later = range(start + 1, min(start + _MOST_LINES_IN_A_CELL, len(lines)))
            stop = next((i for i in later if lines[i].count('"') % 2), start)
            if stop > start and re.match(r'([^"]|"")*" *([,;\t|]|$)', lines[stop]):
                lines[start : stop + 1] = [" ".join(lines[start : stop + 1])] + [""] * (
                    stop - start
                )
    return lines


def decoded(content: bytes, notes: list[str]) -> str:
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    start = content[:2000]
    if encoding is None and start.count(0) > len(start) / 3:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        notes.append("the text is not UTF-8 and is read as Windows Latin-1")
    try:
        return content.decode("cp1252")
    except UnicodeDecodeError:
        return content.decode("latin-1")


def _uncompressed(path: str) -> bytes:
    entries = formats.zip_entries(path)
    if "[Content_Types].xml" in entries or "mimetype" in entries:
        raise InputError("this is a spreadsheet; save it as CSV")
    if len(entries) > 1:
        raise InputError(f"the archive holds {listing(entries)}; unpack it and name one file")
    with formats.content(path, *entries) as stream:
        return stream.read(limits.TABLE_BYTES.most + 1)
