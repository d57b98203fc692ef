"""windkf place."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from windkf._base.errors import InputError
from windkf._base.files import check_output


def _panel(panel: str) -> Any:
    return lambda text, *names, **options: typer.Option(*names, help=text, rich_help_panel=panel, **options)


_way, _aim, _site, _search = map(_panel, ("How many (give one)", "What for", "Where", "Search"))


def place(
    model: Annotated[Path, typer.Argument(metavar="MODEL", help="A model, or the case.yaml of a farm with no record.")],
    out: Annotated[Path, typer.Option("-o", "--out", metavar="SENSORS.csv", help="The sensors table to write.")],
    model_out: Annotated[
        Path | None, typer.Option(metavar="OUT.wkf", help="Also write the model, cut down to these sensors.")
    ] = None,
    report: Annotated[Path | None, typer.Option(metavar="OUT.html", help="Also write a report with pictures.")] = None,
    record: Annotated[Path | None, typer.Option(metavar="TEST.nc", help="Measure the skill on this record.")] = None,
    count: Annotated[int | None, _way("Exactly this many pressure sensors, or of the candidates' kinds.")] = None,
    budget: Annotated[float | None, _way("The most that the new sensors may cost.")] = None,
    max_loss: Annotated[float | None, _way("The share of all candidates' skill to give up, as in 0.1.")] = None,
    beta: Annotated[str | None, _way("The paper's penalty, from 0 to 1. Of a list, the last gives the layout.")] = None,
    objective: Annotated[Literal["field", "rotor", "output"], _aim("The error to make small.")] = "field",
    turbine: Annotated[list[str] | None, _aim("rotor: a turbine to forecast; may be repeated. By default all.")] = None,
    lead: Annotated[float | None, _aim("Seconds ahead of the rotor forecasts; 15 by default.")] = None,
    candidates: Annotated[Path | None, _site("Sensors to choose from, and their cost.", metavar="CSV")] = None,
    installed: Annotated[Path | None, _site("Sensors that are in place already.", metavar="CSV")] = None,
    exclude: Annotated[Path | None, _site("Areas where nothing may stand.", metavar="CSV")] = None,
    method: Annotated[Literal["greedy", "proximal"] | None, _search("By default greedy.")] = None,
    modes: Annotated[int | None, _search("How many wind patterns the search keeps; 200 or more by default.")] = None,
) -> None:
    """Choose where sensors should stand, and say what skill to expect of them."""
    import windkf
    from windkf._cli.tables import print_summary
    from windkf._studies.placement.summary import BETA_LEGEND, beta_table, legend, summarize

    outputs = [path for path in (out, model_out, report) if path is not None]
    for k, path in enumerate(outputs):
        check_output(path, model, record, candidates, installed, exclude)
        if path.resolve() in (other.resolve() for other in outputs[:k]):
            raise InputError(f"{path}: is named for two outputs; give each a file of its own")
    betas = None if beta is None else _parse_betas(beta)
    placement = windkf.place(
        windkf.train(model) if model.suffix.lower() in (".yaml", ".yml") else windkf.load(model),
        count=count,
        budget=budget,
        max_loss=max_loss,
        beta=betas,
        objective=objective,
        turbines=turbine or None,
        lead_seconds=lead,
        candidates=candidates,
        installed=installed,
        exclude=exclude,
        method=method,
        modes=modes,
        record=record,
    )
    if betas:
        print_summary(beta_table(placement._steps), BETA_LEGEND)
        print()
    print_summary(summarize(placement), legend(placement))
    for file, write in (out, placement.write_csv), (model_out, placement.model.save), (report, placement.write_report):
        if file is not None:
            write(file)
            typer.echo(f"Wrote {file}")


def _parse_betas(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"--beta takes numbers from 0 to 1, separated by commas as in 0.1,0.2, not {text!r}") from None
