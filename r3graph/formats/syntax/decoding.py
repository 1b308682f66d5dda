"""From a path to bytes, and from bytes to text."""

import codecs
import re
from pathlib import Path

from r3graph.formats.notes_and_faults import Log, shown
from r3graph.formats.syntax.size_limits import MAX_BYTES, TOO_LARGE

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding=["']([\w.-]{1,40})["']""")
_SAMPLE = 2_000
_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") for byte in range(0x80, 0x100)}
# Bytes that Windows-1252 lacks, or more accents in a row than a Western word has.
_NOT_WESTERN = re.compile("[\udc81\udc8d\udc8f\udc90\udc9d]|[\udc80-\udcff][^\0-\x7f]{2}[\udc80-\udcff]")


def read_bytes(path: Path, log: Log) -> bytes:
    try:
        if path.stat().st_size > MAX_BYTES:
            log.refuse("", TOO_LARGE)
        with path.open("rb") as stream:
            # A pipe has no size to check beforehand.
            data = stream.read(MAX_BYTES + 1)
    except FileNotFoundError:
        log.refuse("", "no such file")
    except (OSError, ValueError) as error:
        log.refuse("", f"cannot be read: {getattr(error, 'strerror', error)}")
    if len(data) > MAX_BYTES:
        log.refuse("", TOO_LARGE)
    return data


def is_zip(data: bytes) -> bool:
    """As every xlsx workbook is."""
    return data.startswith(b"PK\x03\x04")


def decode(data: bytes, encoding: str | None, log: Log) -> str:
    """The text, with no byte-order mark, and every line ending in a line feed."""
    declared = match[1].decode() if (match := _DECLARED.match(data)) else None
    encoding = _marked(data) or encoding or declared
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            log.refuse(
                _line_at(data, error.start), f"not valid {encoding}: give the right one with --encoding"
            )
        text = _windows_text(data, error.start, log)
    except (LookupError, ValueError):
        log.refuse("", f"{shown(encoding)} is an unknown encoding")
    if "\0" in text:
        log.refuse("", "not a text file, or a damaged one: it holds zero bytes")
    # DOS ends a file with Ctrl-Z, and a file converted twice ends its lines with CR CR LF.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows by the zero in every other byte of Latin text.
    even, odd = data[0:_SAMPLE:2], data[1:_SAMPLE:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def _windows_text(data: bytes, first: int, log: Log) -> str:
    """Bytes that are not UTF-8 are taken as Windows-1252, so a file edited in both is read whole."""
    text = data.decode("utf-8", "surrogateescape")
    if foreign := _NOT_WESTERN.search(text):
        line = text.count("\n", 0, foreign.start()) + 1
        log.refuse(
            f"line {line}",
            "neither UTF-8 nor Western Windows text: name its code page, as in --encoding cp1251",
        )
    start = len(data[:first].decode())
    text = text.translate(_WINDOWS_1252)
    before = re.split(r"[\s,;\"]", text[max(start - 20, 0) : start])[-1]
    word = before + text[start] + re.split(r"[\s,;\"]", text[start + 1 : start + 20])[0]
    log.note(
        f"{log.file} is not UTF-8, and was read as Windows-1252. If {shown(word)} ({_line_at(data, first)}) "
        "looks wrong, name the code page with --encoding."
    )
    return text


def _line_at(data: bytes, offset: int) -> str:
    return f"line {len((data[:offset] + b'.').splitlines())}"
