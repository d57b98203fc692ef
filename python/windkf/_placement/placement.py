"""The call that places sensors, and its result."""

import csv
import logging
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from windkf._errors import InputError
from windkf._evaluation.evaluate import ALL_SENSORS, evaluate
from windkf._files import PathLike, atomic_write
from windkf._filters.options import whole_number
from windkf._io.record import read_record
from windkf._memory import require_memory
from windkf._model.model import Model
from windkf._model.storage import pack
from windkf._placement.candidates import gather
from windkf._placement.layout import Layout
from windkf._placement.objectives import ObjectiveName, checked_objective
from windkf._placement.path import Step
from windkf._placement.problem import check_readable
from windkf._placement.request import MethodName, answer, checked_request
from windkf._placement.study import Skills, Study
from windkf._site.case import Case
from windkf._site.parts import Sensor
from windkf._tables import as_text

_NOISE_MATRICES = 8  # the most arrays over (reading, reading) that a placement holds at once


@dataclass(frozen=True)
class Placement:
    """A layout of sensors, and what it is worth."""

    model: Model
    """The model with these sensors alone, calibrated for them."""
    cost: float
    """Of the sensors that were chosen. Those that had to be kept cost nothing."""
    lead_seconds: float
    expected: Skills
    """`.field` and, for each turbine at the lead, `.rotors`: the skill to expect."""
    measured: Skills | None
    """The same on the test record, if one was given."""
    loss: float
    """The share of all candidates' expected skill for the objective that this layout gives up."""
    predicted_error: float
    """What the search makes small: the steady filter's error variance over that with no sensors."""
    counts_by_beta: dict[float, int]
    """How many candidates the convex selection kept, for each beta at which it was solved."""
    _study: Study = field(repr=False, compare=False)
    _layout: Layout = field(repr=False, compare=False)
    _steps: list[Step] = field(repr=False, compare=False)

    @property
    def sensors(self) -> tuple[Sensor, ...]:
        """The kept ones and then the chosen ones, with the columns of a sensors table as attributes."""
        return self.model.case.sensors

    def write_csv(self, path: PathLike) -> None:
        """Write the sensors as a table that a case can name."""
        rows = [sensor.model_dump(exclude_defaults=True) for sensor in self.sensors]
        columns = [name for name in Sensor.model_fields if any(name in row for row in rows)]
        marked = any(not str(cell).isascii() for row in rows for cell in row.values())  # as UTF-8, for spreadsheets
        with atomic_write(path) as scratch, scratch.open("w", encoding="utf-8-sig" if marked else "utf-8") as file:
            table = csv.DictWriter(file, columns, lineterminator="\n")
            table.writeheader()
            table.writerows({name: _cell(value) for name, value in row.items()} for row in rows)

    def write_report(self, path: PathLike) -> None:
        """Write one self-contained HTML page. It solves for other counts and betas too, which takes a few minutes."""
        from windkf._placement.report import write_report

        write_report(self, path)


def place(
    model: Model,
    *,
    count: int | None = None,
    budget: float | None = None,
    max_loss: float | None = None,
    beta: float | Sequence[float] | None = None,
    objective: ObjectiveName = "field",
    turbines: Sequence[str] | None = None,
    lead_seconds: float | None = None,
    candidates: PathLike | None = None,
    installed: PathLike | None = None,
    exclude: PathLike | None = None,
    method: MethodName | None = None,
    modes: int | None = None,
    record: PathLike | None = None,
) -> Placement:
    """Choose among the model's pressure sensors, or among other candidates. Ask in one of four ways:

    count: exactly this many of the candidates' kinds, installed ones included. All sensors of other kinds are kept.
    budget: the best layout that costs no more.
    max_loss: the cheapest layout found that gives up at most this share of all candidates' expected skill.
    beta: the convex selection's penalty, from 0 (keep all) to 1 (drop all). Of several, the last gives the layout.

    objective: the error of the wind over the "field", of the "rotor" forecasts, or of the sensors' own "output".
    turbines: the names of those that "rotor" is for; by default all.
    lead_seconds: of the forecasts; 15 by default.
    candidates: a sensors table, with a column `cost` if they do not all cost 1.
    installed: a sensors table of those that are in place already.
    exclude: a table of `area`, `x`, `y` and, if wanted, `margin`, where no new sensor may stand.
    method: "greedy", or "proximal" for the convex selection. Both end in exchange steps, unless beta is given.
    modes: how many of the wind's strongest patterns the search keeps; 200 by default, and more on a large grid.
    record: a test record, on which the layout's skill is measured. It has no part in the choice.
    """
    if not isinstance(model, Model):
        raise InputError(f"model must come from windkf.train or windkf.load, not be a {type(model).__name__}")
    parts = model._parts
    aim = checked_objective(parts, objective, turbines, lead_seconds)
    offered = gather(parts.case, candidates, installed, exclude)
    check_readable(parts, offered.case)
    request = checked_request(offered, method, count, budget, max_loss, beta)
    sensors = len(offered.kept)
    require_memory(8.0 * _NOISE_MATRICES * (2 * sensors) ** 2, f"a choice among {sensors:,} sensors", "offer fewer")
    if record is not None:
        _check_scorable(model, offered.case, record)

    study = Study(parts, offered, aim, None if modes is None else whole_number("modes", modes, 1))
    layout, steps = answer(study, request)
    if not layout.chosen.any():
        raise InputError("the layout would hold no sensor at all; ask for a higher count or a lower beta")
    chosen = Model(pack(study.cut_down(layout)))
    if chosen.case.is_pressure.sum() == 1:
        logging.getLogger("windkf").warning("a lone barometer tells nothing: only differences of pressure do")
    expected = study.expected(layout)
    return Placement(
        model=chosen,
        cost=layout.cost,
        lead_seconds=aim.lead_seconds,
        expected=Skills(expected.field, expected.rotors),
        measured=None if record is None else _measured(chosen, record, aim.lead_seconds),
        loss=study.loss(layout),
        predicted_error=1 - layout.skill,
        counts_by_beta={step.beta: step.layout.placed.size for step in sorted(steps, key=lambda step: step.beta)},
        _study=study,
        _layout=layout,
        _steps=steps,
    )


def _check_scorable(model: Model, case: Case, record: PathLike) -> None:
    """Refuse a test record before the search, and not after it."""
    data = read_record(record, case)
    if case.is_pressure.any():
        data.require_ground_pressure()
    if model.training.get("record") is not None and abs(data.step_seconds / model.step_seconds - 1) > 1e-3:
        raise InputError(
            f"{data.source}: time has a step of {data.step_seconds:g} s, so it cannot test a model whose step is "
            f"{model.step_seconds:g} s"
        )


def _measured(model: Model, record: PathLike, lead_seconds: float) -> Skills:
    scores = evaluate(model, record, leads=[lead_seconds]).scores[ALL_SENSORS]
    return Skills(scores.field_skill, scores.rotor_skill[:, 0])


def _cell(value: str | float) -> str:
    return as_text(value) if isinstance(value, str) else np.format_float_positional(value, trim="-")
