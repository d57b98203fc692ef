"""`windkf convert`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from windkf._base.errors import InputError

_MOST_FILES_SHOWN = 50  # of one series


def convert(
    case: Annotated[Path, typer.Argument(metavar="CASE", help="The case, whose grid the record takes.")],
    sources: Annotated[list[Path], typer.Argument(metavar="SOURCE...", help="Files, or folders to look through.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="RECORD.nc", help="The record to write.")],
    step: Annotated[float | None, typer.Option(help="Seconds between snapshots; the source's own by default.")] = None,
    start: Annotated[float | None, typer.Option(help="Leave out source times before this, in seconds.")] = None,
    end: Annotated[float | None, typer.Option(help="Leave out source times after this, in seconds.")] = None,
    height: Annotated[float | None, typer.Option(help="The source's z to take as hub height.")] = None,
    ground_height: Annotated[float | None, typer.Option(help="The source's z to take as the ground.")] = None,
    offset: Annotated[tuple[float, float], typer.Option(metavar="DX DY", help="Added to the source's x, y.")] = (0, 0),
    var: Annotated[list[str] | None, typer.Option(metavar="OURS=THEIRS", help="A name, such as u=UMean.")] = None,
    unit: Annotated[list[str] | None, typer.Option(metavar="OURS=UNIT", help="A unit, such as p=Pa.")] = None,
    density: Annotated[
        float | None, typer.Option(help="The run's own density in kg/m3, as AMR-Wind's incflo.density.")
    ] = None,
) -> None:
    """Turn OpenFOAM, SOWFA, FAST.Farm, AMR-Wind, PALM or other NetCDF output into a record."""
    from windkf._base.files import check_output
    from windkf._data.convert import record_writer
    from windkf._data.convert.layers import Options
    from windkf._data.site.case_file import load_case

    check_output(output, case)
    options = Options(
        step, start, end, height, ground_height, offset, _pairs("--var", var), _pairs("--unit", unit), density
    )
    summary = record_writer.convert(load_case(case), sources, output, options)
    for name, source in summary.sources.items():
        typer.echo(f"{name:<9}from {source}")
    for line in dict.fromkeys(line for files in summary.files for line in _listed(files)):
        typer.echo(f"Read {line}")
    series = (
        f"{summary.snapshots:,} snapshots {summary.step_seconds:g} s apart" if summary.snapshots > 1 else "1 snapshot"
    )
    typer.echo(f"Wrote {output}: {series}. Its time 0 is the source's {summary.start:.10g} s.")


def _listed(files: Sequence[Path]) -> list[str]:
    if len(files) <= _MOST_FILES_SHOWN:
        return [str(file) for file in files]
    return [f"{len(files):,} files from {files[0]} to {files[-1]}; the record's attribute source_files names each"]


def _pairs(flag: str, entries: list[str] | None) -> dict[str, str]:
    pairs = {}
    for entry in entries or ():
        key, _, value = entry.partition("=")
        if not value.strip():
            raise InputError(f"{flag} {entry}: expected a variable, an equals sign and a value, such as u=...")
        pairs[key.strip()] = value.strip()
    return pairs
