"""From a file's bytes to lines of text: compression and encodings."""

import bz2
import codecs
import gzip
import lzma
import re
import zipfile
import zlib
from pathlib import Path

from climinfer.core import limits
from climinfer.core.errors import InputError, listing

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_lines(path: str, notes: list[str]) -> list[str]:
    try:
        content = _uncompressed(Path(path))
    except (OSError, EOFError, lzma.LZMAError, zlib.error, zipfile.BadZipFile) as error:
        raise InputError(f"the file is damaged or cannot be read ({error})") from error
    if len(content) > limits.TABLE_BYTES.most:
        limits.TABLE_BYTES.check(max(len(content), Path(path).stat().st_size))
    if content[257:262] == b"ustar":
        raise InputError("this is a tar archive; unpack it and name the files in it")
    text = decoded(content, notes).rstrip("\x1a")
    if re.search(r"[\x00-\x08\x0e-\x19]", text[:100_000]):
        raise InputError(
            f"this is neither a text table nor NetCDF: it starts with {content[:16]!r}"
        )
    return re.split(r"\r*\n|\r", text.replace("\ufeff", ""))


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


def _uncompressed(path: Path) -> bytes:
    most = limits.TABLE_BYTES.most + 1
    with path.open("rb") as file:
        start = file.read(6)
        file.seek(0)
        if start.startswith(b"\x1f\x8b"):
            return gzip.GzipFile(fileobj=file).read(most)
        if start.startswith(b"BZh"):
            return bz2.BZ2File(file).read(most)
        if start.startswith(b"\xfd7zXZ"):
            return lzma.LZMAFile(file).read(most)
        if not start.startswith(b"PK\x03\x04"):
            return file.read(most)
        archive = zipfile.ZipFile(file)
        names = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX" not in n]
        if "[Content_Types].xml" in names or "mimetype" in names:
            raise InputError("this is a spreadsheet; save it as CSV")
        if len(names) != 1:
            raise InputError(f"the archive holds {listing(names)}; unpack it and name one file")
        return archive.open(names[0]).read(most)
