"""windkf serve."""

import math
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from windkf._base.errors import InputError
from windkf._base.files import check_output
from windkf._cli import flags
from windkf._service.addresses import Addresses


def _port(text: str) -> Any:
    return typer.Option(min=0, max=65535, help=f"{text} 0 takes any free port.", rich_help_panel="Network")


def serve(
    model: flags.ModelArgument,
    leads: Annotated[str, typer.Option(help="Seconds ahead to forecast.")] = "0,15,30",
    wait: Annotated[
        float | None, typer.Option(help="Seconds that a step waits for slow sensors. By default one step.")
    ] = None,
    checkpoint: Annotated[
        Path | None, typer.Option(help="Resume from this file if it exists, and keep it fresh.")
    ] = None,
    checkpoint_every: Annotated[int, typer.Option(min=1, help="Steps between checkpoints.")] = 10,
    rosco_version: Annotated[Literal["2.9", "2.10"], typer.Option(help="The turbines' ROSCO.")] = "2.10",
    callback: Annotated[
        str | None, typer.Option(metavar="FILE.py:FUNCTION", help="Turns each forecast into setpoints.")
    ] = None,
    host: Annotated[
        str, typer.Option(help="The address to listen on. Anyone who reaches it is trusted.", rich_help_panel="Network")
    ] = Addresses.host,
    rosco_port: Annotated[int, _port("For turbines.")] = Addresses.rosco_port,
    readings_port: Annotated[int, _port("For readings.")] = Addresses.readings_port,
    forecast_port: Annotated[int, _port("For subscribers to the forecasts.")] = Addresses.forecast_port,
    filter: flags.FilterFlag = None,
    dtype: flags.DtypeFlag = "float64",
) -> None:
    """Forecast live: take readings and publish forecasts over ZeroMQ, and answer ROSCO's turbines."""
    from windkf._model.model import load
    from windkf._service.forecaster import Checkpoints, resume
    from windkf._service.server import Service, ServiceOptions
    from windkf._service.steering import load_callback

    if wait is not None and not 0 <= wait < math.inf:
        raise InputError(f"--wait takes seconds from 0 up, not {wait}")
    options = ServiceOptions(
        addresses=Addresses(host, rosco_port, readings_port, forecast_port),
        leads=flags.parse_leads(leads),
        wait_seconds=wait,
        rosco_version=rosco_version,
        callback=None if callback is None else load_callback(callback),
        checkpoints=None if checkpoint is None else Checkpoints(check_output(checkpoint, model), checkpoint_every),
    )
    trained = load(model)
    if checkpoint is not None and checkpoint.exists():
        estimator, clock = resume(trained, checkpoint)
        if filter not in (None, estimator.filter):
            raise InputError(f"{checkpoint}: holds the filter {estimator.filter}; remove it to start {filter} afresh")
        print(f"Resumed from {checkpoint}")
    else:
        estimator, clock = trained.estimator(filter, dtype=dtype), None

    service = Service(trained, estimator, clock, options)
    at = service.addresses
    print(f"ROSCO {rosco_version}: {at.endpoint(at.rosco_port)}")
    print(f"Readings:   {at.endpoint(at.readings_port)}")
    print(f"Forecasts:  {at.endpoint(at.forecast_port)}", flush=True)
    with suppress(KeyboardInterrupt, SystemExit):  # how a service is asked to stop
        service.run()
    print("Messages:", ", ".join(f"{count} {name}" for name, count in service.counts.items()))
