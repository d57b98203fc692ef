"""windkf evaluate."""

import json
from pathlib import Path
from typing import Annotated

import typer

from windkf._cli import flags
from windkf._files import check_output


def evaluate(
    model: flags.ModelArgument,
    record: flags.RecordArgument,
    as_json: Annotated[bool, typer.Option("--json", help="Print the scores as JSON.")] = False,
    report: Annotated[Path | None, typer.Option(metavar="OUT.html", help="Also write a report with pictures.")] = None,
    leads: Annotated[str | None, typer.Option(help="Seconds ahead to score, as in 0,15,30.")] = None,
    steps: Annotated[int | None, typer.Option(help="Use only this many snapshots from the start.")] = None,
    filter: flags.FilterFlag = None,
    dtype: flags.DtypeFlag = "float64",
    sign_correction: flags.SignCorrectionFlag = False,
    sign_threshold: flags.SignThresholdFlag = None,
    members: flags.MembersFlag = None,
    inflation: flags.InflationFlag = None,
    localization: flags.LocalizationFlag = None,
    square_root: flags.SquareRootFlag = False,
    seed: flags.SeedFlag = 0,
) -> None:
    """Score a model on a record that it was not trained on."""
    import windkf
    from windkf._cli.tables import print_summary
    from windkf._evaluation.summary import BASELINES_LEGEND, LEGEND, compare, summarize
    from windkf._io.record import read_record
    from windkf._model.retiming import at_step

    lead_seconds = None if leads is None else flags.parse_leads(leads)
    if report is not None:
        check_output(report, model, record)
    trained = windkf.load(model)
    if trained.training.get("record") is None:
        trained = at_step(trained, read_record(record, trained.case).step_seconds)
    estimator = trained.estimator(
        filter,
        dtype=dtype,
        sign_correction=sign_correction,
        sign_threshold=sign_threshold,
        members=members,
        inflation=inflation,
        localization_diameters=localization,
        square_root=square_root,
        seed=seed,
    )
    evaluation = windkf.evaluate(trained, record, estimator=estimator, leads=lead_seconds, steps=steps, seed=seed)
    if as_json:
        print(json.dumps(evaluation.to_dict(), indent=2))
    else:
        print_summary(summarize(evaluation), LEGEND)
        print()
        print_summary(compare(evaluation), BASELINES_LEGEND)
    if report is not None:
        evaluation.write_report(report)
        typer.echo(f"Wrote {report}", err=as_json)
