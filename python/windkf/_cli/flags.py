"""Arguments that several commands share."""

import math
from pathlib import Path
from typing import Annotated, Literal

import typer

from windkf._base.errors import InputError

CaseArgument = Annotated[Path, typer.Argument(metavar="CASE", help="The farm and its sensors (YAML).")]
ModelArgument = Annotated[Path, typer.Argument(metavar="MODEL", help="A model file from `windkf train`.")]
RecordArgument = Annotated[Path, typer.Argument(metavar="RECORD", help="Wind and pressure over time (NetCDF).")]

_FILTER = "Filter"
FilterFlag = Annotated[
    Literal["reduced", "steady", "lkf", "ekf", "enkf", "ukf"] | None,
    typer.Option(
        "--filter", help="By default reduced, ekf for Poisson pressure, enkf if large.", rich_help_panel=_FILTER
    ),
]
DtypeFlag = Annotated[
    Literal["float64", "float32"], typer.Option(help="The filter's precision.", rich_help_panel=_FILTER)
]
MembersFlag = Annotated[int | None, typer.Option(help="enkf: the size of the ensemble.", rich_help_panel=_FILTER)]
InflationFlag = Annotated[
    float | None, typer.Option(help="enkf: multiplies the spread before each update.", rich_help_panel=_FILTER)
]
LocalizationFlag = Annotated[
    float | None, typer.Option(help="enkf: the taper's half-width in diameters; 0 for none.", rich_help_panel=_FILTER)
]
SquareRootFlag = Annotated[
    bool, typer.Option("--square-root", help="enkf: a deterministic update.", rich_help_panel=_FILTER)
]
SignCorrectionFlag = Annotated[
    bool,
    typer.Option(
        "--sign-correction",
        help="Give the field the nacelles' signs where they are correlated.",
        rich_help_panel=_FILTER,
    ),
]
SignThresholdFlag = Annotated[
    float | None,
    typer.Option(help="The sign correlation above which it is corrected; 0.8 by default.", rich_help_panel=_FILTER),
]
LargeFlag = Annotated[
    bool | None, typer.Option("--large/--dense", help="Sparse matrices and enkf alone; by default from 3,000 states.")
]
WorkersFlag = Annotated[int | None, typer.Option(help="Local processes; by default one on each processor.")]
SchedulerFlag = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Work on this Dask cluster instead.")]
SeedFlag = Annotated[int, typer.Option(help="Seeds all random numbers.")]


def parse_leads(text: str) -> list[float]:
    try:
        leads = [float(part) for part in text.split(",")]
    except ValueError:
        leads = [math.nan]
    if not all(0 <= lead < math.inf for lead in leads):
        raise InputError(f"--leads takes seconds from 0 up, separated by commas as in 0,15,30, not {text!r}")
    return list(dict.fromkeys(leads))
