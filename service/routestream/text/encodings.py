"""Which encoding some bytes are in."""

import codecs
import re

from routestream.text.errors import BadInput

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WIDE_ASCII = (
    (re.compile(rb"([^\0]\0\0\0){2}"), "utf-32-le"),
    (re.compile(rb"(\0\0\0[^\0]){2}"), "utf-32-be"),
    (re.compile(rb"([^\0]\0){2}"), "utf-16-le"),
    (re.compile(rb"(\0[^\0]){2}"), "utf-16-be"),
)
_NOT_TEXT = {
    b"\x1f\x8b": "is compressed with gzip; unpack it first",
    b"PK\x03\x04": "is a zip archive or a workbook, not text",
    b"%PDF-": "is a PDF, not text",
    b"\xd0\xcf\x11\xe0": "is an old or encrypted Office file; save it as plain xlsx or CSV",
}
# Western text has no four special characters in a row, no symbol between two letters, and no
# pair of bytes that is a letter or a dash in UTF-8.
_NOT_WESTERN = re.compile(
    rb"[\x80-\xff]{4}|[A-Za-z][\xa3\xa5\xb3\xb9\xbe\xbf][A-Za-z]|\xc3[\x80-\xbf]|\xe2\x80"
)


def marked_encoding(start: bytes, name: str) -> str | None:
    """Return the encoding that a file's first bytes give away, if they do."""
    for magic, cause in _NOT_TEXT.items():
        if start.startswith(magic):
            raise BadInput(f"{name} {cause}")
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    return next((encoding for form, encoding in _WIDE_ASCII if form.match(start)), None)


def as_western(data: bytes) -> str | None:
    """Return the text in Windows-1252, unless it reads like another code page."""
    if _NOT_WESTERN.search(data):
        return None
    try:
        return data.decode("cp1252")
    except UnicodeDecodeError:
        return None


def check_known(encoding: str) -> None:
    """Raise BadInput if Python has no text encoding of this name."""
    try:
        b"a".decode(encoding, errors="ignore")
    except LookupError, ValueError:
        raise BadInput(f"unknown encoding {encoding!r}; try cp1250, cp1251 or cp1252") from None
