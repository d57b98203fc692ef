"""Scoring a model on a record."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from windkf._arrays import Array, real_array
from windkf._errors import InputError
from windkf._evaluation.baselines import from_readings, persistence
from windkf._evaluation.scores import Coverage, RotorScores, Scores, Series, coverage, score, score_rotors, unbiased
from windkf._evaluation.trial import Trial, mean_series, nacelles_only, run_trial, true_series
from windkf._files import PathLike
from windkf._filters.options import whole_number
from windkf._flow.fluctuations import fluctuations_of
from windkf._io.record import Record, read_record
from windkf._model.estimator import Estimator
from windkf._model.model import Model
from windkf._model.retiming import at_step
from windkf._model.virtual import virtual_readings
from windkf._readout.poisson import coherence, hub_pressure
from windkf._site.case import Case

LEADS = (0.0, 5.0, 10.0, 15.0, 20.0, 30.0, 45.0, 60.0)
ALL_SENSORS, NACELLES_ONLY, NO_SENSORS = "all sensors", "nacelles only", "no sensors"
_BLOCK_DIAMETERS = 15  # the bootstrap's blocks last while this much wind goes by, which is more than a gust


@dataclass(frozen=True)
class Evidence:
    """What the scores came from, kept for the report."""

    case: Case
    time: Array
    truth: Series
    mean: Series
    trial: Trial
    coherence: Array | None


@dataclass(frozen=True)
class Evaluation:
    """A model's scores on a record."""

    record: str
    filter: str
    steps: int
    turbine_names: list[str]
    lead_seconds: list[float]
    scores: dict[str, Scores]
    """For "all sensors", "nacelles only" and "no sensors"."""
    baselines: dict[str, RotorScores]
    """For "persistence" and, where the model allows them, "advection" and "regression"."""
    coverage: Coverage
    """Of the model's 90 % bands, with all sensors."""
    means_removed: bool
    """Whether each series was scored about its own mean, since the model had no record to learn one from."""
    _evidence: Evidence = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, object]:
        """As JSON values: what `windkf evaluate --json` prints."""

        def plain(scores: RotorScores | Coverage) -> dict[str, object]:
            values = {key: np.asarray(value).tolist() for key, value in vars(scores).items()}
            return {
                key: dict(zip(self.turbine_names, value, strict=True)) if key.startswith("rotor") else value
                for key, value in values.items()
            }

        run = "record", "filter", "steps", "lead_seconds", "means_removed"
        return {
            **{key: getattr(self, key) for key in run},
            "scores": {name: plain(scores) for name, scores in self.scores.items()},
            "baselines": {name: plain(scores) for name, scores in self.baselines.items()},
            "coverage": plain(self.coverage),
        }

    def write_report(self, path: PathLike) -> None:
        """Write one self-contained HTML page with the scores and their pictures."""
        from windkf._evaluation.report import write_report

        write_report(self, path)


def evaluate(
    model: Model,
    record: PathLike,
    *,
    estimator: Estimator | None = None,
    leads: Sequence[float] | None = None,
    steps: int | None = None,
    seed: int = 0,
) -> Evaluation:
    """Read a record with the model's sensors, run an estimator on those readings, and score it against the record.

    estimator: a new one from `model.estimator`, if not the default.
    leads: in seconds; by default those of 0, 5, 10, 15, 20, 30, 45 and 60 that the record is long enough for.
    steps: use only this many snapshots from the start.
    seed: of the instruments' noise.

    A model trained without a record takes over the record's step, unless it was given one or `estimator` is.
    """
    case = model._single_parts.case
    data = read_record(record, case)
    if estimator is None:
        model = at_step(model, data.step_seconds)
    _check_fits(model, data)
    if steps is not None:
        data = data[: whole_number("steps", steps, 2)]
    lead_seconds = _scorable_leads(leads, data)
    estimator = estimator or model.estimator()

    readings = virtual_readings(case, data, seed)
    trial = run_trial(case, estimator, readings, lead_seconds, f"Running the filter ({estimator.filter})")
    bare = nacelles_only(model)
    if set(bare.case.sensors) <= set(case.sensors):
        at_nacelles = readings[:, [case.sensors.index(sensor) for sensor in bare.case.sensors]]
    else:
        at_nacelles = virtual_readings(bare.case, data, seed)
    nacelles = run_trial(
        case,
        bare.estimator(None if bare.is_large else "steady"),
        at_nacelles,
        lead_seconds,
        "Running the nacelles alone",
    )
    simple = {"persistence": persistence(bare._single_parts, at_nacelles, lead_seconds)}
    simple |= from_readings(model._single_parts, readings, lead_seconds)

    truth = true_series(case, data, lead_seconds)
    estimates = {
        ALL_SENSORS: trial.estimate,
        NACELLES_ONLY: nacelles.estimate,
        NO_SENSORS: mean_series(model._single_parts, truth),
    }
    if means_removed := model.training.get("record") is None:
        estimates = {
            name: Series(unbiased(one.field, truth.field), unbiased(one.rotors, truth.rotors))
            for name, one in estimates.items()
        }
        simple = {name: unbiased(forecasts, truth.rotors) for name, forecasts in simple.items()}
    trial, mean = Trial(estimates[ALL_SENSORS], trial.deviation), estimates[NO_SENSORS]
    block = math.ceil(_BLOCK_DIAMETERS * case.time_unit / data.step_seconds)
    return Evaluation(
        record=Path(data.source).name,
        filter=estimator.filter,
        steps=len(data),
        turbine_names=model.turbine_names,
        lead_seconds=lead_seconds,
        scores={name: score(estimate, truth, mean, block) for name, estimate in estimates.items()},
        baselines={name: score_rotors(forecasts, truth, mean, block) for name, forecasts in simple.items()},
        coverage=coverage(trial.estimate, trial.deviation, truth),
        means_removed=means_removed,
        _evidence=Evidence(case, data.time, truth, mean, trial, _coherence(case, data)),
    )


def _check_fits(model: Model, record: Record) -> None:
    if abs(record.step_seconds / model.step_seconds - 1) > 1e-3:
        raise InputError(
            f"{record.source}: time has a step of {record.step_seconds:g} s and the model one of "
            f"{model.step_seconds:g} s; `windkf convert` resamples a record"
        )
    if np.allclose(
        record.velocity.mean(axis=0) / model.case.inflow.speed, model._single_parts.mean_flow, rtol=0, atol=1e-12
    ):
        logging.getLogger("windkf").warning(
            "%s is the record that the model was trained on, so its scores flatter it", record.source
        )


def _scorable_leads(leads: Sequence[float] | None, record: Record) -> list[float]:
    span = record.time[-1] - record.time[0]
    if leads is None:
        return [lead for lead in LEADS if lead < span]
    asked = real_array("leads", leads, (None,))
    if asked.size == 0 or asked.min() < 0 or asked.max() >= span:
        raise InputError(
            f"{record.source}: spans {span:g} s, so leads must lie from 0 to below that, not {asked.tolist()}"
        )
    return [float(lead) for lead in asked]


def _coherence(case: Case, record: Record) -> Array | None:
    data = fluctuations_of(case, record)
    return None if data.ground_pressure is None else coherence(hub_pressure(case, data), data.ground_pressure)
