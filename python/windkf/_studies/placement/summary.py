"""A placement in words and tables, for the terminal and the report."""

from collections import Counter

from windkf._studies.evaluation.summary import Summary, when
from windkf._studies.placement.path import Step
from windkf._studies.placement.results import Choice

BETA_LEGEND = (
    "Beta is a share of the least penalty that drops every candidate. Predicted error ranks layouts: it is the steady "
    "filter's error variance over that with no sensors, and lower is better."
)


def summarize(placement: Choice) -> Summary:
    """The layout's expected skill, beside the measured one and that of all candidates."""
    study = placement._study
    everything = study.expected(study.problem.full)
    given = {"expected": placement.expected, "measured": placement.measured, "all candidates": everything}
    columns = {name: skills for name, skills in given.items() if skills is not None}
    field = ["Field skill", *(f"{skills.field:z.3f}" for skills in columns.values())]
    rotors = [
        [f"{name} skill, {when(placement.lead_seconds)}", *(f"{skills.rotors[t]:z.3f}" for skills in columns.values())]
        for t, name in enumerate(placement.model.turbine_names)
    ]
    kinds = ", ".join(f"{count:,} {kind}" for kind, count in Counter(one.kind for one in placement.sensors).items())
    title = (
        f"Sensors: {kinds}. Chose {placement._layout.placed.size:,} of {(~study.problem.kept).sum():,} candidates for "
        f"the {study.objective.name} error, at a cost of {placement.cost:,.10g} and a loss of {placement.loss:.0%}."
    )
    return Summary(title, list(columns), [[field], rotors])


def legend(placement: Choice) -> str:
    study = placement._study
    if study.parts.snapshots is not None:
        source = "on held-out stretches of the training record"
    elif study.candidates.case.is_pressure.any() and study.parts.reader_weights is not None:
        source = "by a rule fitted to the learned reader's skill in coarse simulations; real pressure is untried"
    else:
        source = "what the filter predicts for itself, unchecked by data and likely too high"
    return (
        f"Skill: 1 is perfect, 0 is no better than always answering the mean. Expected, and all candidates: {source}. "
        + ("" if placement.measured is None else "Measured: on the test record. ")
        + "Loss: the share of all candidates' skill that is given up."
    )


def beta_table(steps: list[Step]) -> Summary:
    rows = [
        [f"{step.beta:.3g}", f"{step.layout.placed.size:,}", f"{1 - step.layout.skill:.4f}", step.stop_reason]
        for step in sorted(steps, key=lambda step: step.beta)
    ]
    return Summary("The convex selection at each beta", ["sensors", "predicted error", "solver"], [rows])
