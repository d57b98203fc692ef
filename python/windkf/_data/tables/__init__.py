"""Text and tables as people save them. Every reader of such a file goes through this package."""

from windkf._data.tables.names import Column, as_text, find_columns, name_key
from windkf._data.tables.opening import open_table, tables_in
from windkf._data.tables.rows import Row, read_rows
from windkf._data.tables.table import Chunk, Table
from windkf._data.tables.text import read_lines, read_text
from windkf._data.tables.yaml_text import Include, read_yaml

__all__ = [
    "Chunk",
    "Column",
    "Include",
    "Row",
    "Table",
    "as_text",
    "find_columns",
    "name_key",
    "open_table",
    "read_lines",
    "read_rows",
    "read_text",
    "read_yaml",
    "tables_in",
]
