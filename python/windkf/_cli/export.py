"""windkf export."""

from pathlib import Path
from typing import Annotated

import typer

from windkf._base.files import check_output
from windkf._cli.flags import ModelArgument


def export(
    model: ModelArgument,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="SMALL.wkf", help="The model file to write.")],
) -> None:
    """Write a model with only what running it needs, and none of its training record."""
    from windkf._model.model import load

    check_output(output, model)
    load(model).export(output)
    print(f"Wrote {output}: {output.stat().st_size / 1e6:.1f} MB, from {model.stat().st_size / 1e6:.1f} MB")
