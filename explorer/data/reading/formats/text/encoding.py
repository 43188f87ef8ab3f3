"""Conversion of text in any encoding and with any line ending to UTF-8 with Unix newlines."""

import codecs
import re

from explorer.data.errors import FileError, quoted
from explorer.data.reading.notes import Notes

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "cp949"]
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_HEAD = 8192


def as_utf8(content: bytes, encoding: str | None, notes: Notes) -> bytes:
    """Return the text as UTF-8, and add a note if its encoding was guessed."""
    encoding = encoding or _utf_encoding(content)
    if not encoding and _CONTROL.search(content[:_HEAD]):
        raise _binary_file_error()
    if not encoding and not _is_utf8(content):
        encoding = _code_page(content)
        notes.add(f"Guessed the text encoding {encoding}. A wrong guess affects only names.")
    if encoding:
        try:
            content = content.decode(encoding).removeprefix("\ufeff").encode()
        except LookupError as error:
            raise FileError(f"There is no encoding {quoted(encoding)}. Try cp1252.") from error
        except UnicodeError as error:
            raise FileError(
                f"The file is not valid {encoding} text, or is cut short. Save it again as UTF-8."
            ) from error
    if b"\0" in content:
        raise _binary_file_error()
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content.rstrip(b"\x1a")


def _binary_file_error() -> FileError:
    return FileError(
        "This is a binary file in a format that cannot be read. Use text such as CSV, a "
        "workbook, a GIS layer of points, LAS, Parquet, NetCDF, .npy, .npz or .mat."
    )


def _utf_encoding(content: bytes) -> str | None:
    """Return the Unicode encoding that a byte order mark or a pattern of zero bytes shows."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[:_HEAD:2], content[1:_HEAD:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and letters.count(0) < 0.02 * len(letters):
            return encoding
    return None


def _is_utf8(content: bytes) -> bool:
    try:
        return content.isascii() or bool(content.decode())
    except UnicodeError:
        return False


def _code_page(content: bytes) -> str:
    """Guess the code page. A few accents are weak evidence, so Western pages are the default."""
    from charset_normalizer import from_bytes

    sample = b"\n".join(line for line in content[:500_000].splitlines() if not line.isascii())
    if re.search(rb"[\x80-\xff]{3}", sample):
        best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
        if best and _decodes(content, best.encoding):
            return best.encoding
    return next(page for page in ("cp1252", "cp1250", "latin-1") if _decodes(content, page))


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True
