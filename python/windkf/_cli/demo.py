"""windkf demo."""

import shutil
from pathlib import Path
from typing import Annotated

import typer

from windkf._base.errors import InputError
from windkf._base.files import atomic_write, check_output

_CASE = "two_turbines.yaml"


def demo(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the case, model and report.")] = Path(
        "windkf-demo"
    ),
) -> None:
    """Train on the sample LES of two turbines, score the forecasts on its test record, and write a report."""
    import windkf
    from windkf._cli.tables import print_summary
    from windkf._studies.evaluation.summary import LEGEND, summarize

    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{out}: cannot be made a folder: {error.strerror}") from None
    model_file, report = check_output(out / "model.wkf"), check_output(out / "report.html")
    # The sample's files, to go on with. One that is already there may have been edited, and stays.
    for sample in windkf.sample_file(_CASE).parent.iterdir():
        if sample.suffix in (".yaml", ".csv", ".nc") and not (out / sample.name).exists():
            with atomic_write(out / sample.name) as scratch:
                shutil.copyfile(sample, scratch)

    model = windkf.train(windkf.sample_file(_CASE), windkf.sample_file("openfoam_train.nc"))
    model.save(model_file)
    evaluation = windkf.evaluate(model, windkf.sample_file("openfoam_test.nc"))
    evaluation.write_report(report)
    print_summary(summarize(evaluation), LEGEND)
    print(f"\nWrote {report}; the model and the sample's files lie beside it.")
