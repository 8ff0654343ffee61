"""From a file's bytes to lines of text: compression and encodings."""

import codecs
import re
from pathlib import Path

from climinfer.core import limits
from climinfer.core.errors import InputError, listing
from climinfer.io import formats

_ENCODING_OF_BYTE_ORDER_MARK = {
    # UTF-32 comes first, since one of its marks begins with one of UTF-16.
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BYTE_ORDER_MARK = "\ufeff"
_DOS_END_OF_FILE = "\x1a"
_TAR_SIGNATURE_OFFSET = 257
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19]")
_CHARACTERS_TO_TELL_BINARY = 100_000
_BYTES_TO_TELL_ENCODING = 2000

_MOST_LINES_IN_A_CELL = 20
_ENDS_IN_OPEN_CELL = re.compile(r'(^|[,;\t|]) *"([^"]|"")*$')
_STARTS_BY_CLOSING_CELL = re.compile(r'([^"]|"")*" *([,;\t|]|$)')


def read_lines(path: str, notes: list[str]) -> list[str]:
    """A file's lines, up to the last that is not blank. A line break in quotes becomes a space."""
    content = _read_uncompressed(path)
    if len(content) > limits.TABLE_BYTES.most:
        # Reading stopped at the limit, so the file's size may be nearer to the truth.
        limits.TABLE_BYTES.check(max(len(content), Path(path).stat().st_size))
    if content.startswith(b"ustar", _TAR_SIGNATURE_OFFSET):
        raise InputError("this is a tar archive; unpack it and name the files in it")
    text = decode_text(content, notes).rstrip(_DOS_END_OF_FILE)
    if _CONTROL_CHARACTER.search(text[:_CHARACTERS_TO_TELL_BINARY]):
        raise InputError(
            f"this is neither a text table nor NetCDF or GRIB: it starts with {content[:16]!r}"
        )
    text = re.sub(r"\r*\n|\r", "\n", text.replace(_BYTE_ORDER_MARK, "")).rstrip(" \n")
    lines = text.split("\n")
    if '"' in text:
        _join_lines_of_quoted_cells(lines)
    return lines


def decode_text(content: bytes, notes: list[str]) -> str:
    """The text in its evident encoding, or else, with a note, in Latin-1."""
    try:
        return content.decode(_evident_encoding(content))
    except UnicodeDecodeError:
        notes.append("the text is not UTF-8 and is read as Windows Latin-1")
    try:
        return content.decode("cp1252")
    except UnicodeDecodeError:
        return content.decode("latin-1")


def _evident_encoding(content: bytes) -> str:
    for mark, encoding in _ENCODING_OF_BYTE_ORDER_MARK.items():
        if content.startswith(mark):
            return encoding
    # In UTF-16, the high byte of each ASCII character is 0.
    start = content[:_BYTES_TO_TELL_ENCODING]
    if start.count(0) > len(start) / 3:
        high_byte_is_second = start[1::2].count(0) > start[::2].count(0)
        return "utf-16-le" if high_byte_is_second else "utf-16-be"
    return "utf-8"


def _join_lines_of_quoted_cells(lines: list[str]) -> None:
    """Move the rest of such a cell up. Its lines are left blank, so others keep their numbers."""
    for first in range(len(lines)):
        if not (_has_unpaired_quote(lines[first]) and _ENDS_IN_OPEN_CELL.search(lines[first])):
            continue
        following = range(first + 1, min(first + _MOST_LINES_IN_A_CELL, len(lines)))
        last = next((line for line in following if _has_unpaired_quote(lines[line])), None)
        if last is not None and _STARTS_BY_CLOSING_CELL.match(lines[last]):
            lines[first] = " ".join(lines[first : last + 1])
            lines[first + 1 : last + 1] = [""] * (last - first)


def _has_unpaired_quote(line: str) -> bool:
    return line.count('"') % 2 == 1


def _read_uncompressed(path: str) -> bytes:
    """At most one byte more than a table may have."""
    entries = formats.zip_entries(path)
    if "[Content_Types].xml" in entries or "mimetype" in entries:  # Excel's, and OpenDocument's.
        raise InputError("this is a spreadsheet; save it as CSV")
    if len(entries) > 1:
        raise InputError(f"the archive holds {listing(entries)}; unpack it and name one file")
    with formats.content(path, *entries) as stream:
        return stream.read(limits.TABLE_BYTES.most + 1)
