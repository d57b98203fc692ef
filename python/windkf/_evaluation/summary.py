"""An evaluation as one table, for the terminal and the report."""

from dataclasses import dataclass

from windkf._evaluation.evaluate import Evaluation

LEGEND = "Skill: 1 is perfect, 0 is no better than always answering the training mean. Errors: lower is better."
_HEADLINE_LEADS = (0, 15, 30, 60)


@dataclass(frozen=True)
class Summary:
    title: str
    columns: list[str]
    sections: list[list[list[str]]]
    """Groups of rows; a row is a label and then a cell for each column."""


def summarize(evaluation: Evaluation) -> Summary:
    scores = evaluation.scores.values()
    leads = list(enumerate(evaluation.lead_seconds))
    if len(leads) > len(_HEADLINE_LEADS) and set(_HEADLINE_LEADS) <= set(evaluation.lead_seconds):
        leads = [(k, lead) for k, lead in leads if lead in _HEADLINE_LEADS]

    def row(label: str, values: list[float]) -> list[str]:
        return [label, *(f"{value:z.3f}" for value in values)]

    field = [row("Field skill", [one.field_skill for one in scores])]
    rotors = [
        [row(f"{name} skill, {when(lead)}", [one.rotor_skill[t, k] for one in scores]) for k, lead in leads]
        for t, name in enumerate(evaluation.turbine_names)
    ]
    errors = [row(name, [getattr(one, name) for one in scores]) for name in ("err_rel", "err_norm")]
    title = f"{evaluation.record}: {evaluation.steps:,} steps, {evaluation.filter} filter"
    return Summary(title, list(evaluation.scores), [field, *rotors, errors])


def when(lead_seconds: float) -> str:
    return "now" if lead_seconds == 0 else f"{lead_seconds:g} s ahead"
