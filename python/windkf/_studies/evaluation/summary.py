"""An evaluation as tables, for the terminal and the report."""

from dataclasses import dataclass

from windkf._base.arrays import Array
from windkf._studies.evaluation.results import ALL_SENSORS, RecordScores

LEGEND = (
    "Skill: 1 is perfect, 0 is no better than always answering the mean. RMSE and bias are in m/s, of the forecast as "
    "delivered. In band: how often the truth lay in its 90% band. The paper's errors: lower is better."
)
BASELINES_LEGEND = (
    "Persistence holds the nacelle's reading. Advection carries an upwind sensor's gusts to the rotor. Regression is "
    "ridge regression on lagged readings."
)
_HEADLINE_LEADS = (0, 15, 30, 60)


@dataclass(frozen=True)
class Summary:
    title: str
    columns: list[str]
    sections: list[list[list[str]]]
    """Groups of rows; a row is a label and then a cell for each column."""


def summarize(evaluation: RecordScores) -> Summary:
    """The model's scores, their confidence intervals and its bands' coverage, beside those with fewer sensors."""
    own, *others = scores = evaluation.scores.values()
    covered = evaluation.coverage

    def row(label: str, skills: list[float], interval: Array, errors: list[float], share: float) -> list[str]:
        first, *rest = _cells(skills)
        sizes = (f"{error:z.2f}" for error in errors)
        return [label, first, "{:z.2f} to {:z.2f}".format(*interval), *sizes, f"{share:.0%}", *rest]

    def rotor_row(label: str, at: tuple[int, int]) -> list[str]:
        skills, errors = [one.rotor_skill[at] for one in scores], [own.rotor_rmse[at], own.rotor_bias[at]]
        return row(label, skills, own.rotor_skill_interval[at], errors, covered.rotors[at])

    skills = [one.field_skill for one in scores]
    field = row("Field skill", skills, own.field_skill_interval, [own.field_rmse, own.field_bias], covered.field)
    rotors = [[rotor_row(*one) for one in rows] for rows in _rotor_rows(evaluation)]
    errors = [
        [name, *_cells([getattr(own, name)]), *[""] * 4, *_cells([getattr(one, name) for one in others])]
        for name in ("err_rel", "err_norm")
    ]
    title = f"{evaluation.record}: {evaluation.steps:,} steps, {evaluation.filter} filter"
    first, *rest = evaluation.scores
    return Summary(title, [first, "90% interval", "RMSE", "bias", "in band", *rest], [[field], *rotors, errors])


def compare(evaluation: RecordScores) -> Summary:
    """The model's rotor skill beside that of simpler forecasts."""
    scores = {"windkf": evaluation.scores[ALL_SENSORS], **evaluation.baselines}
    sections = [
        [[label, *_cells([one.rotor_skill[at] for one in scores.values()])] for label, at in rows]
        for rows in _rotor_rows(evaluation)
    ]
    return Summary("Simpler forecasts from the same readings", list(scores), sections)


def _rotor_rows(evaluation: RecordScores) -> list[list[tuple[str, tuple[int, int]]]]:
    """For each turbine: the label and the (turbine, lead) of each of its rows."""
    leads = list(enumerate(evaluation.lead_seconds))
    if len(leads) > len(_HEADLINE_LEADS) and set(_HEADLINE_LEADS) <= set(evaluation.lead_seconds):
        leads = [(k, lead) for k, lead in leads if lead in _HEADLINE_LEADS]
    names = enumerate(evaluation.turbine_names)
    return [[(f"{name} skill, {when(lead)}", (t, k)) for k, lead in leads] for t, name in names]


def _cells(values: list[float]) -> list[str]:
    return [f"{value:z.3f}" for value in values]


def when(lead_seconds: float) -> str:
    return "now" if lead_seconds == 0 else f"{lead_seconds:g} s ahead"
