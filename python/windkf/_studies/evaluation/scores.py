"""How close an estimate came to the truth."""

from dataclasses import dataclass

import numpy as np

from windkf._base.arrays import Array
from windkf._studies.evaluation.bootstrap import skill_interval

Z90 = 1.645  # standard deviations either side of a 90 % band


@dataclass(frozen=True)
class Series:
    """Streamwise speeds, m/s: over (time, point), and at the rotors over (time, turbine, lead).

    In the truth, a rotor's entry is its wind at time + lead, and NaN where that lies beyond the record.
    """

    field: Array
    rotors: Array


@dataclass(frozen=True)
class RotorScores:
    """Skill is 1 - MSE / (the MSE of always answering the training mean): 1 is perfect, 0 no better than no sensors."""

    rotor_skill: Array
    """Over (turbine, lead)."""
    rotor_skill_interval: Array
    """Its 90 % confidence interval, over (turbine, lead, end)."""


@dataclass(frozen=True)
class Scores(RotorScores):
    """The scores of an estimate that has a field too."""

    field_skill: float
    """Of the streamwise speed, over all points and times."""
    field_skill_interval: Array
    err_rel: float
    """The paper's relative error in the variance of the streamwise speed over the record, averaged over points."""
    err_norm: float
    """The paper's absolute error over the local mean speed, averaged over points and times."""


@dataclass(frozen=True)
class Coverage:
    """How often the truth lay within an estimate's 90 % band: over all the field, and over (turbine, lead)."""

    field: float
    rotors: Array


def score_rotors(forecasts: Array, truth: Series, mean: Series, block_steps: int) -> RotorScores:
    error, spread = (np.nan_to_num((answer - truth.rotors) ** 2) for answer in (forecasts, mean.rotors))
    return RotorScores(skill(forecasts, truth.rotors, mean.rotors, axis=0), skill_interval(error, spread, block_steps))


def score(estimate: Series, truth: Series, mean: Series, block_steps: int) -> Scores:
    error, spread = (((answer.field - truth.field) ** 2).sum(axis=1) for answer in (estimate, mean))
    return Scores(
        **vars(score_rotors(estimate.rotors, truth, mean, block_steps)),
        field_skill=float(skill(estimate.field, truth.field, mean.field, axis=None)),
        field_skill_interval=skill_interval(error, spread, block_steps),
        err_rel=float(relative_error(estimate.field, truth.field, mean.field)[-1].mean()),
        err_norm=float(normalized_error(estimate.field, truth.field, mean.field).mean()),
    )


def coverage(estimate: Series, deviation: Series, truth: Series) -> Coverage:
    field = np.abs(estimate.field - truth.field) <= Z90 * deviation.field
    rotors = np.abs(estimate.rotors - truth.rotors) <= Z90 * deviation.rotors
    return Coverage(float(field.mean()), rotors.sum(axis=0) / np.isfinite(truth.rotors).sum(axis=0))


def unbiased(estimate: Array, truth: Array) -> Array:
    """`estimate`, moved so that each of its series over time has the truth's mean."""
    return np.asarray(estimate + np.nanmean(truth - estimate, axis=0))


def skill(estimate: Array, truth: Array, mean: Array, axis: int | None) -> Array:
    """Zero where the truth never leaves the mean."""
    error, spread = np.nansum((estimate - truth) ** 2, axis), np.nansum((mean - truth) ** 2, axis)
    return _ratio(np.asarray(spread - error), np.asarray(spread))


def relative_error(estimate: Array, truth: Array, mean: Array) -> Array:
    """err_rel at each time and point: |the integral of u^2 - (estimated u)^2| / that of u^2, for fluctuations."""
    true, estimated = (np.cumsum((speed - mean) ** 2, axis=0) for speed in (truth, estimate))
    return _ratio(np.abs(true - estimated), true)


def normalized_error(estimate: Array, truth: Array, mean: Array) -> Array:
    """err_norm at each time and point."""
    return _ratio(np.abs(estimate - truth), np.abs(mean))


def _ratio(top: Array, bottom: Array) -> Array:
    return np.asarray(top / np.where(bottom > 0, bottom, np.inf))
