"""A file's bytes, and what format they are in.

A member of a zip archive goes by a path through the archive, such as `logs.zip/march.csv`. Its name never
reaches the file system.
"""

import io
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path, PurePosixPath
from typing import IO

from windkf._base.errors import InputError

_NETCDF = (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_UNSUPPORTED = {
    rb"\xd0\xcf\x11\xe0": "an old Excel workbook (.xls), or one with a password; save it as .xlsx or CSV",
    rb'"TOB[123]"': "a binary Campbell table; convert it to TOA5",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|.{257}ustar[\0 ]": "a 7z, RAR, Zstandard or tar archive; unpack it",
    rb"MATLAB \d\.\d MAT": "a MATLAB file; save its table as CSV or Parquet",
    rb"TDSm": "a TDMS file; export it as CSV",
    rb"SQLite format 3\0": "an SQLite database; export its table as CSV",
    rb"%PDF-": "a PDF document",
    rb"\x80[\x02-\x05]|\x93NUMPY": "a Python pickle or NumPy array; save it as Parquet or CSV",
    rb"FEA1": "a Feather file of version 1; save it again with a recent pyarrow",
    rb"GRIB..\0|Obj\x01|ORC[\0-\x1f]": "a GRIB, Avro or ORC file; save it as Parquet or NetCDF",
}
# By the module that unpacks them. Some builds of Python lack the last two.
_PACKED = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh\d1AY&SY", "lzma": rb"\xfd7zXZ"}


def is_netcdf(start: bytes) -> bool:
    return start.startswith(_NETCDF)


def is_zip(start: bytes) -> bool:
    return start.startswith(_ZIP)


def refuse_unsupported(path: Path, start: bytes) -> None:
    for magic, what in _UNSUPPORTED.items():
        if re.match(magic, start, re.DOTALL):
            raise InputError(f"{path}: this format is not supported: it is {what}")


@contextmanager
def open_bytes(path: Path) -> Iterator[IO[bytes]]:
    """Open a regular file or a zip member, unpacking gzip, bzip2 and xz. A failure, even later, is an `InputError`."""
    failures: tuple[type[Exception], ...] = (OSError, EOFError, zlib.error, zipfile.BadZipFile)
    try:
        with ExitStack() as stack:
            file = stack.enter_context(path.open("rb")) if path.is_file() else _open_member(path, stack)
            start = file.read(10)
            file.seek(0)
            if packing := next((name for name, magic in _PACKED.items() if re.match(magic, start)), None):
                try:
                    module = import_module(packing)
                except ImportError:
                    raise InputError(f"{path}: this Python lacks the module {packing}; unpack the file first") from None
                failures += (getattr(module, "LZMAError", OSError),)
                file = stack.enter_context(module.open(file))
            yield file
    except failures as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', None) or error}") from None


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """A plain file with the content of `path`, for libraries that jump about in it."""
    with open_bytes(path) as file:
        if isinstance(file, io.BufferedReader):
            yield path.resolve()
            return
        with tempfile.TemporaryDirectory() as folder:
            with (copy := Path(folder) / "unpacked").open("wb") as target:
                shutil.copyfileobj(file, target)
            yield copy


def first_bytes(path: Path, count: int) -> bytes:
    with open_bytes(path) as file:
        return file.read(count)


def member_names(path: Path) -> list[str]:
    """The files in a zip archive, without those that operating systems hide there."""
    with open_bytes(path) as file:
        try:
            with zipfile.ZipFile(file) as archive:
                return list(_members(archive))
        except (zipfile.BadZipFile, NotImplementedError, ValueError):
            raise InputError(f"{path}: is a spreadsheet or zip archive that is damaged or cut short") from None


def _members(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    members = {}
    for member in archive.infolist():
        parts = PurePosixPath(member.filename.replace("\\", "/").replace(":", "_").lstrip("/")).parts
        if parts and not member.is_dir() and not any(part.startswith((".", "__MACOSX")) for part in parts):
            members["/".join(parts)] = member
    return members


def _open_member(path: Path, stack: ExitStack) -> IO[bytes]:
    holder = next((parent for parent in path.parents if parent.is_file()), None)
    if holder is None or not is_zip(first_bytes(holder, 4)):
        raise InputError(f"{path}: {'not a regular file' if path.exists() else 'no such file'}")
    archive = stack.enter_context(zipfile.ZipFile(stack.enter_context(open_bytes(holder))))
    if (member := _members(archive).get(path.relative_to(holder).as_posix())) is None:
        raise InputError(f"{path}: no such file")
    if member.flag_bits & 1:
        raise InputError(f"{path}: needs a password; unpack it first")
    if member.compress_type != zipfile.ZIP_LZMA:  # whose faults come in a class that may not exist here
        with suppress(NotImplementedError, RuntimeError):
            return stack.enter_context(archive.open(member))
    raise InputError(f"{path}: is compressed in a way that is not supported; unpack it first")
