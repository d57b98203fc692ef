"""windkf train."""

from pathlib import Path
from typing import Annotated

import typer

from windkf._cli.flags import CaseArgument, RecordArgument
from windkf._files import check_output
from windkf._model.options import BaseFlowName, PressureName, PriorName


def train(
    case: CaseArgument,
    record: RecordArgument,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="MODEL", help="The model file to write.")],
    prior: Annotated[PriorName, typer.Option(help="The model of the wind; white is the paper's.")] = "matched",
    pressure: Annotated[PressureName, typer.Option(help="The pressure map; poisson is the paper's.")] = "fitted",
    base_flow: Annotated[
        BaseFlowName | None,
        typer.Option(help="Linearize about the record's mean (the matched prior's default) or the wake model."),
    ] = None,
    viscosity: Annotated[float | None, typer.Option(help="Eddy viscosity, in inflow speeds times diameters.")] = None,
    noise_scale: Annotated[float, typer.Option(help="Multiplies the process noise, as the paper's Omega.")] = 1.0,
) -> None:
    """Train a model for a case on a record."""
    import windkf

    check_output(output, case, record)
    model = windkf.train(
        case, record, prior=prior, pressure=pressure, base_flow=base_flow, viscosity=viscosity, noise_scale=noise_scale
    )
    model.save(output)
    print(f"Wrote {output}: {len(model.sensor_names)} sensors, a step every {model.step_seconds:g} s")
