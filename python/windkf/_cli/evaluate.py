"""windkf evaluate."""

import json
from pathlib import Path
from typing import Annotated

import typer

from windkf._base.errors import InputError
from windkf._base.files import check_output
from windkf._cli import flags


def evaluate(
    model: flags.ModelArgument,
    records: Annotated[list[Path], typer.Argument(metavar="RECORD...", help="Wind and pressure over time (NetCDF).")],
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the scores as JSON; of several records, as a list.")
    ] = False,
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
    workers: flags.WorkersFlag = None,
    scheduler: flags.SchedulerFlag = None,
) -> None:
    """Score a model on records that it was not trained on."""
    from windkf._cli.tables import print_summary
    from windkf._studies.evaluation.many import evaluate_many
    from windkf._studies.evaluation.summary import BASELINES_LEGEND, LEGEND, compare, summarize

    if report is not None:
        if len(records) > 1:
            raise InputError(f"--report is of one record, and {len(records)} were given")
        check_output(report, model, *records)
    evaluations = evaluate_many(
        model,
        records,
        leads=None if leads is None else flags.parse_leads(leads),
        steps=steps,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
        filter=filter,
        dtype=dtype,
        sign_correction=sign_correction,
        sign_threshold=sign_threshold,
        members=members,
        inflation=inflation,
        localization_diameters=localization,
        square_root=square_root,
    )
    if as_json:
        scores = [evaluation.to_dict() for evaluation in evaluations]
        print(json.dumps(scores if len(scores) > 1 else scores[0], indent=2))
    else:
        for evaluation in evaluations:
            print_summary(summarize(evaluation), LEGEND)
            print()
            print_summary(compare(evaluation), BASELINES_LEGEND)
    if report is not None:
        evaluations[0].write_report(report)
        typer.echo(f"Wrote {report}", err=as_json)
