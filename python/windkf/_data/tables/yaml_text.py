"""YAML as plain data, within limits. No tag builds an object, and an `!include` is not opened until it is needed."""

import re
from collections.abc import Hashable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml

from windkf._base.errors import InputError
from windkf._data.tables.text import read_text, warn_of_code_page

MAX_DEPTH = 50
MAX_VALUES = 2_000_000

if TYPE_CHECKING:
    _SafeLoader = yaml.SafeLoader
else:
    _SafeLoader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


@dataclass(frozen=True)
class Include:
    """An `!include`, with its file name as written."""

    name: str


class _Loader(_SafeLoader):
    """Reads scalars without the traps of YAML 1.1, where `045` is 37, `NO` is false and `1e-3` is text."""

    yaml_implicit_resolvers: dict[Any, Any] = {}  # noqa: RUF012

    def construct_include(self, node: Any) -> Include:
        return Include(str(self.construct_scalar(node)))

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        seen = set()
        for key, _ in node.value if isinstance(node, yaml.MappingNode) else ():
            if isinstance(key, yaml.ScalarNode) and key.value != "<<":
                if key.value in seen:
                    raise yaml.MarkedYAMLError(problem=f"{key.value!r} is given twice", problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


for _tag, _pattern in {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?(?:0|[1-9][0-9]{0,17})",
    "float": r"[-+]?(?:(?:[0-9]+\.[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+)",
    "merge": r"<<",
}.items():
    _Loader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(f"(?:{_pattern})$"), None)
_Loader.add_constructor("!include", _Loader.construct_include)


def read_yaml(path: Path) -> Any:
    """The file's one document, as dicts, lists, scalars and `Include`s."""
    lines = read_text(path).split("\n")
    text = "\n".join("" if line.startswith("```") else _with_plain_spaces(line) for line in lines)
    if any(not line.partition("#")[0].isascii() for line in lines):
        warn_of_code_page(path)
    try:
        _check_size(path, text)
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        line = min(mark.line, len(lines) - 1) if mark else 0
        cause = error.problem or error.context
        if lines[line].lstrip(" ").startswith("\t"):
            cause = "it is indented with a tab, and YAML allows only spaces"
        raise InputError(f"{path}, line {line + 1}: not valid YAML: {cause}") from None
    except (yaml.YAMLError, ValueError, LookupError, AttributeError) as error:  # the last three from tags like !!int
        raise InputError(f"{path}: not valid YAML: {' '.join(str(error).split())}") from None


def _with_plain_spaces(line: str) -> str:
    """Text copied from a web page is often indented with no-break spaces."""
    return line.replace("\u00a0", " ")


def _check_size(path: Path, text: str) -> None:
    """Refuse deep nesting, and aliases that multiply a short text into a huge value, before building anything."""
    count = 0
    sizes: dict[str | None, int] = {}
    opened: list[tuple[str | None, int]] = []
    for event in yaml.parse(text, _Loader):
        count += 1
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, count))
            sizes[event.anchor] = MAX_VALUES  # until it is closed: a value that holds itself is endless
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, start = opened.pop()
            sizes[anchor] = count - start
        elif isinstance(event, yaml.AliasEvent):
            count += sizes.get(event.anchor, 0)
        if len(opened) > MAX_DEPTH:
            raise InputError(f"{path}: is nested more than {MAX_DEPTH} levels deep, the limit")
        if count > MAX_VALUES:
            raise InputError(f"{path}: holds more than {MAX_VALUES:,} values with its aliases expanded, the limit")
