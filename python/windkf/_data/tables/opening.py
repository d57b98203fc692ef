"""Which tables a file holds, and which reader each needs. Content decides, never a file's name."""

from collections.abc import Collection
from functools import partial
from pathlib import Path

from windkf._base.errors import InputError
from windkf._data.tables.arrow import FORMATS, arrow_table
from windkf._data.tables.delimited import sowfa_table, text_table
from windkf._data.tables.netcdf import netcdf_table
from windkf._data.tables.sources import first_bytes, is_netcdf, is_zip, member_names
from windkf._data.tables.table import Table
from windkf._data.tables.text import read_lines
from windkf._data.tables.workbook import sheet_lines, sheet_names

Source = tuple[Path, str | None]  # a file or a zip member, and its sheet if it is a workbook


def tables_in(path: Path) -> dict[Path, Source]:
    """By the paths that messages give them: `logs.zip/march.csv`, or `farm.xlsx/T1` for one of several sheets."""
    if not is_zip(first_bytes(path, 4)):
        return {path: (path, None)}
    members = member_names(path)
    if "xl/workbook.xml" in members:
        sheets = sheet_names(path)
        return {path / sheet.replace("/", "_") if len(sheets) > 1 else path: (path, sheet) for sheet in sheets}
    if {"content.xml", "xl/workbook.bin", "Index/Document.iwa"} & set(members):
        raise InputError(
            f"{path}: this format is not supported: it is an .ods, .xlsb or Numbers file; save it as .xlsx"
        )
    if not path.is_file():
        raise InputError(f"{path}: an archive within an archive is not supported; unpack the outer one")
    found: dict[Path, Source] = {}
    for member in (path / name for name in sorted(members)):
        found |= tables_in(member) if member.suffix.lower() in (".xlsx", ".xlsm", ".zip") else {member: (member, None)}
    if not found:
        raise InputError(f"{path}: the archive is empty")
    return found


def open_table(name: Path, source: Source, expected: Collection[str], encoding: str | None = None) -> Table:
    """Open an entry of `tables_in`. The header is found by the `expected` column names."""
    path, sheet = source
    if sheet is not None:
        return text_table(name, partial(sheet_lines, path, sheet), expected)
    start = first_bytes(path, 32)
    for magic, form in FORMATS.items():
        if start.startswith(magic):
            return arrow_table(path, form)
    if is_netcdf(start):
        return netcdf_table(path, expected)
    if start.split()[:2] == [b"#Turbine", b"Time(s)"]:
        return sowfa_table(path, expected)
    return text_table(path, partial(read_lines, path, encoding), expected)
