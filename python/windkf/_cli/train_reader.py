"""windkf train-reader."""

from pathlib import Path
from typing import Annotated

import typer

from windkf._base.errors import InputError
from windkf._base.files import check_output


def train_reader(
    files: Annotated[
        list[Path], typer.Argument(metavar="CASE RECORD...", help="Pairs of a case and its record, with p_ground.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="WEIGHTS.npz", help="The file to write.")],
    start: Annotated[
        Path | None, typer.Option(metavar="WEIGHTS.npz", help="Go on from these, and not from the shipped ones.")
    ] = None,
    fresh: Annotated[bool, typer.Option("--fresh", help="Start from random weights.")] = False,
    updates: Annotated[int, typer.Option(help="A thousand take about two minutes.")] = 3000,
    seed: Annotated[int, typer.Option(help="Of the examples that are drawn.")] = 0,
) -> None:
    """Train the learned pressure reader on your own records, for `windkf train --reader`. Needs PyTorch."""
    from windkf._physics.readout.learned_weights import weights_named
    from windkf._training.reader import train

    if len(files) % 2:
        raise InputError(f"give a case and then its record, for each record; {files[-1]} is left over")
    if fresh and start is not None:
        raise InputError("give --fresh or --start, not both")
    check_output(output, *files, start)
    first = None if fresh else weights_named(start)
    train.train_reader(list(zip(files[::2], files[1::2], strict=True)), updates, seed, first).save(output)
    print(f"Wrote {output}")
