"""Excel workbooks, through openpyxl. A sheet is read as lines of CSV, and its formulas by their last values."""

import warnings
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from datetime import datetime, time, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from windkf._base.errors import InputError
from windkf._data.tables.sources import unpacked

_ROWS_AT_ONCE = 500


def sheet_names(path: Path) -> list[str]:
    """Those of the sheets that are not hidden."""
    with _open(path) as book:
        return [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]


def sheet_lines(path: Path, name: str) -> Generator[str, None, None]:
    with _open(path) as book:
        sheet = book[name]
        sheet.reset_dimensions()  # which some programs state wrongly
        with closing(sheet.iter_rows(values_only=True)) as rows:
            while True:
                with _parsing(path):
                    batch = list(islice(rows, _ROWS_AT_ONCE))
                if not batch:
                    return
                yield from (",".join(map(_cell, row)) + "\n" for row in batch)


@contextmanager
def _open(path: Path) -> Iterator[Any]:
    try:
        import openpyxl
    except ImportError:
        raise InputError(f"{path}: reading a workbook needs openpyxl: pip install openpyxl") from None
    with unpacked(path) as plain, plain.open("rb") as file:
        with _parsing(path):
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        with closing(book):
            yield book


@contextmanager
def _parsing(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that openpyxl would not save again
            yield
    except Exception as error:  # It has no class of its own for a damaged file.
        raise InputError(f"{path}: is not a readable workbook: {str(error)[:200]}") from None


def _cell(value: object) -> str:
    if isinstance(value, datetime) and value.time() == time():
        return str(value.date())
    if isinstance(value, timedelta):
        value = value.total_seconds()
    if isinstance(value, float):
        text = repr(value)
        return text + "0" if text[-4:-3] == "." and "e" not in text else text  # 1.234 could be a thousand and more
    if isinstance(value, str):
        return '"' + " ".join(value.replace('"', '""').splitlines()) + '"'
    return "" if value is None else str(value)
