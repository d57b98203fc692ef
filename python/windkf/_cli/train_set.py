"""windkf train-set."""

import math
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from windkf._base.errors import InputError
from windkf._base.files import check_output
from windkf._cli import flags


def _varied(help: str, metavar: str) -> Any:
    return typer.Option(help=help, metavar=metavar, rich_help_panel="Conditions, where there are no records")


def train_set(
    cases: Annotated[list[Path], typer.Argument(metavar="CASE...", help="One farm, in one or more conditions.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="MODEL", help="The model file to write.")],
    record: Annotated[
        list[Path] | None, typer.Option(help="Once for each case, in their order, or not at all.")
    ] = None,
    directions: Annotated[str | None, _varied("As in 260,270,280 or FIRST:LAST:STEP.", "DEGREES")] = None,
    yaw: Annotated[list[str] | None, _varied("A setting, as in 20 or T1=20,T2=10. Repeat it.", "DEGREES")] = None,
    stopped: Annotated[
        list[str] | None, _varied("Turbines that stop together, as in T1,T2. Repeat it.", "NAMES")
    ] = None,
    step: Annotated[float | None, typer.Option(help="Seconds between readings, where there is no record.")] = None,
    large: flags.LargeFlag = None,
    workers: flags.WorkersFlag = None,
    scheduler: flags.SchedulerFlag = None,
) -> None:
    """Train a set of models that follows the wind's speed and direction, and the turbines' yaw and shutdowns."""
    from windkf._model import sets

    check_output(output, *cases, *(record or []))
    folder = output.with_name(f"{output.name}.members")
    try:
        model = sets.train_set(
            cases,
            record or [],
            directions=[] if directions is None else _directions(directions),
            yaws=[_yaw(text) for text in yaw or []],
            stopped=[[name.strip() for name in text.split(",")] for text in stopped or []],
            step_seconds=step,
            large=large,
            workers=workers,
            scheduler=scheduler,
            folder=folder,
        )
        model.save(output)
        for file in folder.glob(sets.KEPT_MEMBERS):
            file.unlink()
    finally:
        with suppress(OSError):  # it stays while it holds finished members
            folder.rmdir()
    kind = "large" if model.is_large else "dense"
    print(f"Wrote {output}: a set of {model.member_count} ({kind}), a step every {model.step_seconds:g} s")


def _directions(text: str) -> list[float]:
    """A range runs clockwise, through north if it must."""
    with suppress(ValueError):
        if ":" not in text:
            return [float(part) for part in text.split(",")]
        first, last, step = map(float, text.split(":"))
        if math.isfinite(first + last + step) and step >= 0.1:
            span = 360 - step / 2 if last - first >= 360 else (last - first) % 360
            return [first + k * step for k in range(int(span / step + 1e-9) + 1)]
    raise InputError(f"--directions takes degrees, as in 260,270,280 or 260:280:10, not {text!r}")


def _yaw(text: str) -> float | dict[str, float]:
    try:
        if "=" not in text:
            return float(text)
        return {name.strip(): float(value) for name, value in (part.rsplit("=", 1) for part in text.split(","))}
    except ValueError:
        raise InputError(f"--yaw takes degrees, as in 20 or T1=20,T2=10, not {text!r}") from None
