"""The HTML report of an evaluation."""

from collections import Counter

from windkf._base.files import PathLike
from windkf._base.progress import task
from windkf._studies.evaluation.figures import field_figure, forecast_figure, lead_figure, maps_figure
from windkf._studies.evaluation.page import Section, write_page
from windkf._studies.evaluation.results import RecordScores
from windkf._studies.evaluation.summary import BASELINES_LEGEND, LEGEND, compare, summarize


def write_report(evaluation: RecordScores, path: PathLike) -> None:
    summary = summarize(evaluation)
    kinds = Counter(sensor.kind for sensor in evaluation._evidence.case.sensors)
    sensors = ", ".join(f"{count} {kind}" for kind, count in kinds.items()) or "none"
    introduction = (
        f"{summary.title}. Sensors: {sensors}. Their readings were taken from the record, with each instrument's "
        "noise added, so these scores hold for that record and are no field trial."
    )
    with task("Drawing the report"):
        sections = [
            Section("Scores", LEGEND, summary),
            Section("Against simpler forecasts", BASELINES_LEGEND, compare(evaluation)),
            Section(
                "True and estimated field",
                "The streamwise wind at the last step. Where the sensors say little, the estimate stays near the mean.",
                field_figure(evaluation),
            ),
            Section(
                "Rotor forecast against truth",
                "Each forecast is drawn at the time that it is for, and uses only readings at least its lead older.",
                forecast_figure(evaluation),
            ),
            Section(
                "Skill by lead",
                "How far ahead the sensors tell anything of each rotor's wind, with the 90 % confidence interval.",
                lead_figure(evaluation),
            ),
            Section(
                "Skill map and coherence map",
                "Where the estimate beats the mean and, for a record with pressure, where the ground feels the "
                "pressure at hub height.",
                maps_figure(evaluation),
            ),
        ]
        write_page(path, "windkf evaluation", introduction, sections)
