"""Reading a case from YAML."""

import csv
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from windkf._errors import InputError
from windkf._files import PathLike, existing_file
from windkf._site.case import Case


def load_case(path: PathLike) -> Case:
    """Read and check a case file."""
    file = existing_file(path)
    try:
        content = yaml.safe_load(file.read_bytes())
    except yaml.YAMLError as error:
        raise InputError(f"{file}: not valid YAML: {error}") from None
    if not isinstance(content, dict):
        raise InputError(f"{file}: a case is a mapping with the keys inflow, turbines, grid and sensors")
    if isinstance(content.get("sensors"), str):
        content["sensors"] = _read_sensors(existing_file(file.parent / content["sensors"]))
    try:
        return Case.model_validate(content)
    except ValidationError as error:
        faults = (f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}" for fault in error.errors()[:5])
        raise InputError(f"{file}: {'; '.join(faults)}") from None


def _read_sensors(file: Path) -> list[dict[str, Any]]:
    with file.open(newline="", encoding="utf-8-sig") as text:
        return [{key: cell for key, cell in row.items() if cell} for row in csv.DictReader(text)]
