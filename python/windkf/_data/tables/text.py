"""From a file's bytes to its lines: encoding and line ends."""

import codecs
import io
import logging
from collections.abc import Generator
from pathlib import Path
from typing import cast

from windkf._base.errors import InputError
from windkf._data.tables.sources import first_bytes, is_netcdf, is_zip, open_bytes, refuse_unsupported

MAX_LINE_CHARACTERS = 16_000_000
MAX_TEXT_CHARACTERS = 16_000_000

_BYTE_ORDER_MARKS = (  # UTF-32 first: its little-endian mark starts with that of UTF-16.
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
)

_log = logging.getLogger("windkf")


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    failed = cast(UnicodeDecodeError, error)
    return failed.object[failed.start : failed.end].decode("cp1252", "replace"), failed.end


codecs.register_error("windkf-cp1252", _as_windows_1252)


def read_lines(path: Path, encoding: str | None = None) -> Generator[str, None, None]:
    """Yield the lines of a text file, each but perhaps the last ending in a line feed.

    A byte-order mark decides the encoding, then `encoding`. With neither, the text is UTF-16 if it looks so, and
    otherwise UTF-8 in which any invalid byte is taken as Windows-1252.
    """
    chosen, errors = _choose_encoding(path, encoding)
    with open_bytes(path) as file, io.TextIOWrapper(file, chosen, errors) as text:
        try:
            while line := text.readline(MAX_LINE_CHARACTERS + 1):
                if len(line) > MAX_LINE_CHARACTERS:
                    raise InputError(f"{path}: has a line of over {MAX_LINE_CHARACTERS:,} characters, the limit")
                # Loggers pad with NUL after a power cut, and joined files carry their marks along.
                yield line.replace("\0", "").lstrip("\ufeff\x1a")
        except UnicodeError:
            raise InputError(f"{path}: is not valid {chosen} text") from None


def read_text(path: Path) -> str:
    """The whole of a small text file."""
    lines, size = [], 0
    for line in read_lines(path):
        size += len(line) + 1
        if size > MAX_TEXT_CHARACTERS:
            raise InputError(f"{path}: is longer than {MAX_TEXT_CHARACTERS:,} characters, the limit for this file")
        lines.append(line)
    return "".join(lines)


def warn_of_code_page(path: Path) -> None:
    """Say so if a small file whose text will be kept is in a code page, since no file tells which."""
    if _choose_encoding(path, None)[1] == "strict":
        return
    data = first_bytes(path, MAX_TEXT_CHARACTERS)
    try:
        data.decode()
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        _log.warning(f"{path}, line {line}: not UTF-8, so read as Windows-1252; if names look wrong, save it as UTF-8")


def _choose_encoding(path: Path, stated: str | None) -> tuple[str, str]:
    """The codec and its error handler."""
    start = first_bytes(path, 1024)
    refuse_unsupported(path, start)
    if is_zip(start) or is_netcdf(start):
        what = "a spreadsheet or a zip archive" if is_zip(start) else "a NetCDF or HDF5 file"
        raise InputError(f"{path}: is {what}, where text was expected")
    for marks, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(marks):
            return encoding, "strict"
    if stated is not None:
        try:
            "a".encode(stated)
        except (LookupError, UnicodeError):
            raise InputError(f"unknown text encoding {stated!r}; examples are cp1251, cp932 and gbk") from None
        return stated, "strict"
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 16:
        return ("utf-16-be" if even > odd else "utf-16-le"), "strict"
    if sum(0 < byte < 9 for byte in start) > len(start) / 100:
        raise InputError(f"{path}: this format is not supported: it is a binary file of an unknown kind")
    return "utf-8", "windkf-cp1252"
